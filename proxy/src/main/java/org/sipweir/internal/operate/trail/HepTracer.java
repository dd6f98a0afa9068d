package org.sipweir.internal.operate.trail;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.time.InstantSource;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.engine.telemetry.Tracer;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/** Sends copies of messages to a HEP collector. Thread-safe. */
public final class HepTracer implements Tracer, AutoCloseable {
  /**
   * Where copies go.
   *
   * @param agent the number by which the collector tells senders apart
   */
  public record Collector(InetSocketAddress address, int agent) {}

  private final Spool<HepPacket> spool = new Spool<>("sipweir-trace", this::send);
  private final InstantSource clock;
  private final LongConsumer onSkipped;
  private volatile @Nullable Collector collector;
  private volatile @Nullable TraceFilter filter;

  /** Belongs to the spool's thread. One port for all packets keeps them in order on their way. */
  private @Nullable DatagramChannel channel;

  public HepTracer(InstantSource clock, LongConsumer onSkipped) {
    this.clock = clock;
    this.onSkipped = onSkipped;
  }

  /** Traces what the filter takes, or nothing if either is null. */
  public synchronized void set(@Nullable Collector collector, @Nullable TraceFilter filter) {
    this.collector = collector;
    this.filter = collector == null ? null : filter;
    if (collector != null) {
      spool.start();
    }
  }

  public @Nullable Collector collector() {
    return collector;
  }

  @Override
  public @Nullable TraceFilter filter() {
    return filter;
  }

  @Override
  public void onMessage(SipMessage message, Flow flow, boolean inbound) {
    spool.offer(new HepPacket(clock.instant(), message.copy(), flow, inbound), message.footprint());
  }

  private void send(List<HepPacket> packets, long skipped) {
    Collector to = collector;
    long lost = skipped;
    for (int i = 0; to != null && i < packets.size(); i++) {
      try {
        channel = channel == null ? DatagramChannel.open() : channel;
        channel.send(packets.get(i).encode(to.agent()), to.address());
      } catch (IOException | IllegalArgumentException noWay) {
        lost++;
      }
    }
    onSkipped.accept(lost);
  }

  @Override
  public void close() {
    spool.close();
    try {
      if (channel != null) {
        channel.close();
      }
    } catch (IOException alreadyGone) {
      return;
    }
  }
}
