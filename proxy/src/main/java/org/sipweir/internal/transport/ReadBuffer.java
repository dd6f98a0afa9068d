package org.sipweir.internal.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;

/**
 * The one buffer that all of a loop's UDP and TCP sockets read into. That is safe because what was
 * read is copied out before the next read.
 */
final class ReadBuffer {
  static final int DATAGRAMS = 16;
  static final int DATAGRAM_BYTES = 1 << 16;

  /** What one connection gets to read before the others have their turn. */
  static final int STREAM_BYTES = 16 << 10;

  /** Where a stream's bytes are put for the {@link Framer}. */
  final byte[] chunk = new byte[STREAM_BYTES];

  private final ByteBuf buffer = Unpooled.directBuffer(DATAGRAMS * DATAGRAM_BYTES);
  private final ByteBuf forDatagrams = Unpooled.unreleasableBuffer(buffer);
  private final ByteBuf forStreams = Unpooled.unreleasableBuffer(buffer.slice(0, STREAM_BYTES));

  RecvByteBufAllocator datagrams() {
    return new Reusing(forDatagrams);
  }

  RecvByteBufAllocator streams() {
    return new Reusing(forStreams);
  }

  void free() {
    buffer.release();
  }

  /** One read for each readiness event, which saves the read that finds the socket empty. */
  private static final class Reusing extends DefaultMaxMessagesRecvByteBufAllocator {
    private final ByteBuf buffer;

    Reusing(ByteBuf buffer) {
      super(1);
      this.buffer = buffer;
    }

    @Override
    public ExtendedHandle newHandle() {
      return new MaxMessageHandle() {
        @Override
        public ByteBuf allocate(ByteBufAllocator unused) {
          return buffer.clear();
        }

        @Override
        public int guess() {
          return buffer.capacity();
        }
      };
    }
  }
}
