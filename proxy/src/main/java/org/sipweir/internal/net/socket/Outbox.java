package org.sipweir.internal.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/** What waits to leave by one connection, and the bytes of it that the peer has yet to take. */
@SuppressWarnings("FutureReturnValueIgnored") // Netty returns a future from every call
final class Outbox {
  /** What keeping a message costs beyond its bytes, so that tiny ones are bounded too. */
  private static final int OVERHEAD_BYTES = 64;

  /**
   * One message.
   *
   * @param flow as its sender named it
   * @param from the sender's loop, which hears of a failure
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Outgoing(Flow flow, byte[] bytes, Loop from, @Nullable Consumer<SendFailure> onFailure) {
    int cost() {
      return bytes.length + OVERHEAD_BYTES;
    }

    Outgoing as(byte[] other) {
      return new Outgoing(flow, other, from, onFailure);
    }

    void fail() {
      from.sendFailed(onFailure, SendFailure.UNREACHABLE);
    }

    void failForLackOfRoom() {
      from.sendFailed(onFailure, SendFailure.CONGESTED);
    }
  }

  private List<Outgoing> queue = new ArrayList<>();
  private long unsentBytes;

  long unsentBytes() {
    return unsentBytes;
  }

  /** The messages that have not been handed to the channel. */
  int queued() {
    return queue.size();
  }

  void add(Outgoing outgoing) {
    queue.add(outgoing);
    unsentBytes += outgoing.cost();
  }

  /** Fails the queued messages that must not leave. */
  void failIf(Predicate<Outgoing> barred) {
    for (Iterator<Outgoing> each = queue.iterator(); each.hasNext(); ) {
      Outgoing outgoing = each.next();
      if (barred.test(outgoing)) {
        each.remove();
        unsentBytes -= outgoing.cost();
        outgoing.fail();
      }
    }
  }

  /** Writes the queue as one buffer. {@code onDone} runs when that has left, or has failed. */
  void writeTo(Channel channel, Runnable onDone) {
    List<Outgoing> batch = queue;
    queue = new ArrayList<>();
    int length = 0;
    for (Outgoing outgoing : batch) {
      length += outgoing.bytes().length;
    }
    ByteBuf bytes = channel.alloc().directBuffer(length);
    for (Outgoing outgoing : batch) {
      bytes.writeBytes(outgoing.bytes());
    }
    channel
        .writeAndFlush(bytes)
        .addListener(
            done -> {
              written(batch, done.isSuccess());
              onDone.run();
            });
  }

  /** Fails what is queued, because the connection has closed. */
  void abandon() {
    queue.forEach(Outgoing::fail);
    queue.clear();
  }

  private void written(List<Outgoing> batch, boolean success) {
    for (Outgoing outgoing : batch) {
      unsentBytes -= outgoing.cost();
      if (!success) {
        outgoing.fail();
      }
    }
  }
}
