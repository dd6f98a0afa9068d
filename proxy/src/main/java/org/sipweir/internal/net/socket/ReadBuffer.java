package org.sipweir.internal.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * The one buffer that all of a loop's UDP and TCP sockets read into. That is safe because what was
 * read is copied out before the next read.
 */
final class ReadBuffer {
  /** Each place in a batch takes time to set up, used or not, so a calm socket offers few. */
  static final int FEW_DATAGRAMS = 4;

  static final int MANY_DATAGRAMS = 32;
  static final int DATAGRAM_BYTES = 1 << 16;

  /** What one connection gets to read before the others have their turn. */
  static final int STREAM_BYTES = 16 << 10;

  /** Where a stream's bytes are put for the {@link Framer}. */
  final byte[] chunk = new byte[STREAM_BYTES];

  private final ByteBuf buffer = Unpooled.directBuffer(MANY_DATAGRAMS * DATAGRAM_BYTES);
  private final ByteBuf forFew = part(FEW_DATAGRAMS * DATAGRAM_BYTES);
  private final ByteBuf forMany = part(MANY_DATAGRAMS * DATAGRAM_BYTES);
  private final ByteBuf forStreams = part(STREAM_BYTES);

  private ByteBuf part(int bytes) {
    return Unpooled.unreleasableBuffer(buffer.slice(0, bytes));
  }

  RecvByteBufAllocator datagrams(BooleanSupplier busy) {
    return new Reusing(() -> busy.getAsBoolean() ? forMany : forFew);
  }

  RecvByteBufAllocator streams() {
    return new Reusing(() -> forStreams);
  }

  void free() {
    buffer.release();
  }

  /** With one read for each readiness event, none is spent on finding the socket empty. */
  private static final class Reusing extends DefaultMaxMessagesRecvByteBufAllocator {
    private final Supplier<ByteBuf> buffer;

    Reusing(Supplier<ByteBuf> buffer) {
      super(1);
      this.buffer = buffer;
    }

    @Override
    public ExtendedHandle newHandle() {
      return new MaxMessageHandle() {
        @Override
        public ByteBuf allocate(ByteBufAllocator unused) {
          return buffer.get().clear();
        }

        @Override
        public int guess() {
          return buffer.get().capacity();
        }
      };
    }
  }
}
