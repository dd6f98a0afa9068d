package org.sipweir.internal.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.tls.Identity;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * A connection, whichever side opened it. What is sent before it is ready waits here. Owned by one
 * loop; the others may call {@link #send}.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Netty returns a future from every call
final class Connection extends ChannelInboundHandlerAdapter implements Framing.Sink, Loop.Batched {
  /** As long as a transaction lives: 64 times T1. */
  static final Duration PATIENCE = Duration.ofSeconds(32);

  private static final byte[] PONG = {'\r', '\n'};
  private static final int CALLER_UNSENT_BYTES = 1 << 20;
  private static final int BACKEND_UNSENT_BYTES = 4 << 20;

  /** Time for another loop to answer the message that broke a stream. */
  private static final int LINGER_MILLIS = 500;

  private static final int PAUSE_MILLIS = 5;

  final Flow flow;
  final Loop loop;

  private final ConnectionTable table;
  private final boolean toBackend;
  private final Framing framer;
  private final Lag.Input input;
  private final Watchdog watchdog;
  private final Outbox outbox = new Outbox();

  private @Nullable Channel channel;
  private @Nullable Identity identity;
  private boolean backendCertificate;
  private boolean ready;
  private boolean closed;

  private long borrowedBytes;
  private long readNanos;
  private int bytesRead;
  private boolean workRead;
  private @Nullable Loop congested;

  /**
   * A connection that has its place in the {@link ConnectionQuotas} already.
   *
   * @param toBackend whether sipweir opens it to a backend, which is waited for and not cut off
   */
  Connection(Flow flow, Loop loop, ConnectionTable table, boolean toBackend) {
    this.flow = flow;
    this.loop = loop;
    this.table = table;
    this.toBackend = toBackend;
    this.framer =
        flow.transport().isWebSocket()
            ? new WebSocketFraming(this)
            : new Framer(this, loop.scanner, loop.readBuffer.message);
    this.input = loop.lag.new Input();
    this.watchdog = new Watchdog(loop.executor, this::cut);
  }

  /** Begins to read from a connected channel. */
  void attach(Channel connected) {
    channel = connected;
    connected.pipeline().addLast(this);
    connected.closeFuture().addListener(done -> close());
    connected.config().setAutoRead(true);
  }

  /**
   * Lets messages leave.
   *
   * @param identity who a TLS server proved to be; null on other connections
   */
  void ready(@Nullable Identity identity, boolean backendCertificate) {
    if (!closed) {
      this.identity = identity;
      this.backendCertificate = backendCertificate;
      ready = true;
      table.onReady(this);
      heard();
      flush();
    }
  }

  boolean isClosed() {
    return closed;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object read) {
    ByteBuf bytes = (ByteBuf) read;
    try {
      readNanos = loop.now();
      byte[] chunk = loop.readBuffer.chunk;
      while (bytes.isReadable() && !closed && !framer.isBroken()) {
        int length = Math.min(chunk.length, bytes.readableBytes());
        bytes.readBytes(chunk, 0, length);
        bytesRead += length;
        frame(chunk, length);
      }
    } finally {
      bytes.release();
    }
  }

  private void frame(byte[] chunk, int length) {
    ResourceLimits limits = table.limits();
    long begun = framer.messagesBegun();
    framer.feed(chunk, length, limits);
    if (!framer.isInsideMessage()) {
      watchdog.clear(Watchdog.Wait.MESSAGE);
    } else if (framer.messagesBegun() != begun) {
      watchdog.expect(Watchdog.Wait.MESSAGE, toBackend ? PATIENCE : limits.halfSent());
    }
    if (framer.isBroken()) {
      // Reading goes on meanwhile: closing on unread bytes would reset the connection.
      loop.executor.schedule(this::close, LINGER_MILLIS, TimeUnit.MILLISECONDS);
    }
    if (!settle()) {
      cut(Counter.LIMIT_HALF_SENT);
    }
  }

  @Override
  public void onMessage(SipMessage message) {
    if (!closed) {
      workRead = workRead || loop.isNewWork(message, flow);
      Loop owner = loop.deliver(message, flow, backendCertificate, readNanos);
      if (owner != loop && owner.isCongested()) {
        congested = owner;
      }
    }
  }

  @Override
  public void onPing() {
    loop.count(Counter.KEEP_ALIVE);
    send(loop, flow, PONG, null);
  }

  @Override
  public void reply(byte[] bytes) {
    enqueue(new Outbox.Outgoing(flow, bytes, loop, null));
  }

  @Override
  public void onFault(Counter fault) {
    loop.count(fault);
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (bytesRead > 0) {
      heard();
      boolean full = bytesRead >= ReadBuffer.STREAM_BYTES / 2;
      // A stream of anything but new work is only slowed down: refusing calls would not help.
      input.onRead(full && workRead, readNanos);
    }
    bytesRead = 0;
    workRead = false;
    // Now, since the channel closes next if the peer has shut its side.
    loop.flush();
    if (congested != null && context.channel().config().isAutoRead()) {
      pace(context.channel());
    }
  }

  /** A stream's sender repeats nothing, so it is slowed down instead of losing messages. */
  private void pace(Channel connected) {
    boolean wait = !closed && congested != null && congested.isCongested();
    connected.config().setAutoRead(!wait);
    if (wait) {
      loop.executor.schedule(() -> pace(connected), PAUSE_MILLIS, TimeUnit.MILLISECONDS);
    } else {
      congested = null;
    }
  }

  private void heard() {
    if (!toBackend) {
      watchdog.expect(Watchdog.Wait.ANYTHING, table.limits().idle());
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    // A reset, or a TLS record that does not decode, is the peer's doing.
    if (!(failure instanceof IOException || failure instanceof DecoderException)) {
      loop.bug(failure);
    }
    close();
  }

  /** Called on the loop {@code from}, which hears of a failure. */
  void send(Loop from, Flow named, byte[] message, @Nullable Consumer<SendFailure> onFailure) {
    var outgoing = new Outbox.Outgoing(named, message, from, onFailure);
    if (from == loop) {
      wrapAndEnqueue(outgoing);
    } else if (!loop.offer(outgoing.cost(), () -> wrapAndEnqueue(outgoing))) {
      outgoing.failForLackOfRoom();
    }
  }

  private void wrapAndEnqueue(Outbox.Outgoing outgoing) {
    byte[] wrapped = framer.wrap(outgoing.bytes());
    if (wrapped == null) {
      outgoing.fail();
    } else {
      enqueue(outgoing.as(wrapped));
    }
  }

  private void enqueue(Outbox.Outgoing outgoing) {
    if (closed) {
      outgoing.fail();
    } else if (outbox.unsentBytes() > (toBackend ? BACKEND_UNSENT_BYTES : CALLER_UNSENT_BYTES)) {
      outgoing.failForLackOfRoom();
      if (!toBackend) {
        cut(Counter.LIMIT_SLOW_READER);
      }
    } else {
      outbox.add(outgoing);
      // Before it is ready the queue stays, and each flush only settles its account.
      loop.gathered(this, outbox.queued() == 1 || !ready, outgoing.bytes().length);
    }
  }

  @Override
  public void flush() {
    if (ready && channel != null && outbox.queued() > 0) {
      write(channel);
    }
    if (!settle()) {
      cut(Counter.LIMIT_SLOW_READER);
    }
  }

  private void write(Channel connected) {
    if (identity != null) {
      outbox.failIf(this::rejectsAsMeantForAnother);
    }
    outbox.writeTo(connected, this::onWritten);
    if (outbox.unsentBytes() > 0 && !watchdog.isExpecting(Watchdog.Wait.READER)) {
      awaitReader();
    }
  }

  /** Two names can lead to one address, whose certificate need not be good for both. */
  @SuppressWarnings("ReferenceEquality") // equal addresses may differ in their names
  private boolean rejectsAsMeantForAnother(Outbox.Outgoing outgoing) {
    if (identity == null || outgoing.flow().remote() == flow.remote()) {
      return false;
    }
    String host = outgoing.flow().remote().getHostString();
    if (NetUtil.isValidIpV4Address(host) || NetUtil.isValidIpV6Address(host) || identity.is(host)) {
      return false;
    }
    loop.count(Counter.TLS_FAILED);
    return true;
  }

  private void onWritten() {
    if (outbox.unsentBytes() == 0) {
      watchdog.clear(Watchdog.Wait.READER);
    } else {
      awaitReader();
    }
    settle();
  }

  private void awaitReader() {
    watchdog.expect(Watchdog.Wait.READER, toBackend ? PATIENCE : table.limits().halfSent());
  }

  /** Accounts for what is held here. False if there is no room for it. */
  private boolean settle() {
    long held =
        closed
            ? 0
            : Math.max(0, framer.heldBytes() + outbox.unsentBytes() - ConnectionQuotas.OWN_BYTES);
    long more = held - borrowedBytes;
    borrowedBytes = held;
    return more == 0 || table.borrow(more) || toBackend;
  }

  private void cut(Counter limit) {
    if (!closed) {
      loop.count(limit);
      close();
    }
  }

  void close() {
    if (closed) {
      return;
    }
    closed = true;
    table.onClosed(this);
    watchdog.stop();
    settle();
    outbox.abandon();
    if (channel != null) {
      channel.close();
    }
  }
}
