package org.sipweir.internal.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;

/**
 * The one buffer that all of a loop's plain connections read into. That is safe because what was
 * read is copied out before the next read.
 */
final class ReadBuffer {
  /** What one connection gets to read before the others have their turn. */
  static final int STREAM_BYTES = 16 << 10;

  /** Where a stream's bytes are put for the {@link Framer}. */
  final byte[] chunk = new byte[STREAM_BYTES];

  /** Where the {@link Framer} puts a message of ordinary size to scan it. */
  final byte[] message = new byte[2 << 10];

  private final ByteBuf buffer = Unpooled.directBuffer(STREAM_BYTES);
  private final ByteBuf lent = Unpooled.unreleasableBuffer(buffer);

  /** With one read for each readiness event, none is spent on finding the socket empty. */
  RecvByteBufAllocator streams() {
    return new DefaultMaxMessagesRecvByteBufAllocator(1) {
      @Override
      public ExtendedHandle newHandle() {
        return new MaxMessageHandle() {
          @Override
          public ByteBuf allocate(ByteBufAllocator unused) {
            return lent.clear();
          }

          @Override
          public int guess() {
            return STREAM_BYTES;
          }
        };
      }
    };
  }

  void free() {
    buffer.release();
  }
}
