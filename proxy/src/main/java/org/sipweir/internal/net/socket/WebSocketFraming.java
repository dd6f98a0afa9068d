package org.sipweir.internal.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.Utf8FrameValidator;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameDecoder;
import io.netty.handler.codec.http.websocketx.WebSocket13FrameEncoder;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketDecoderConfig;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.Scanner;

/**
 * SIP over WebSocket (RFC 7118): an HTTP handshake, and then one SIP message in each WebSocket
 * message. Netty's codec reads and writes the frames. It runs on a channel of its own, in memory,
 * so that the {@link Connection} sees every byte and holds it to the same limits as TCP's.
 */
final class WebSocketFraming implements Framing {
  private static final byte[] EMPTY = {};
  private static final int CRLF_CRLF = 0x0d0a_0d0a;

  /** On the heap, so that a connection that is dropped halfway leaves nothing to release. */
  private static final ByteBufAllocator HEAP = new UnpooledByteBufAllocator(false, true);

  private final Sink sink;
  private @Nullable Codec codec;
  private boolean broken;
  private long finished;

  /** The handshake, or the fragments of a message, so far. */
  private byte[] held = EMPTY;

  private int heldLength;
  private int tail;

  WebSocketFraming(Sink sink) {
    this.sink = sink;
  }

  @Override
  public void feed(byte[] bytes, int length, ResourceLimits limits) {
    int from = codec == null && !broken ? handshake(bytes, length, limits) : 0;
    if (codec != null && !broken && from < length) {
      codec.channel.writeInbound(
          HEAP.heapBuffer(length - from).writeBytes(bytes, from, length - from));
    }
  }

  /** Returns how many bytes were the handshake's. */
  private int handshake(byte[] bytes, int length, ResourceLimits limits) {
    int end = 0;
    int room = Math.min(length, WebSocketHandshake.MOST_BYTES - heldLength);
    while (end < room && tail != CRLF_CRLF) {
      tail = tail << 8 | (bytes[end++] & 0xff);
    }
    hold(Unpooled.wrappedBuffer(bytes, 0, end));
    if (tail == CRLF_CRLF || heldLength == WebSocketHandshake.MOST_BYTES) {
      byte[] head = take();
      WebSocketHandshake answer =
          tail == CRLF_CRLF ? WebSocketHandshake.answer(head) : WebSocketHandshake.TOO_LARGE;
      sink.reply(answer.response().getBytes(StandardCharsets.US_ASCII));
      codec = answer.accepted() ? new Codec(limits) : null;
      broken = !answer.accepted();
      if (broken) {
        sink.onFault(Counter.BAD_WEBSOCKET);
      }
    }
    return end;
  }

  @Override
  public byte @Nullable [] wrap(byte[] message) {
    if (codec == null || broken) {
      return null;
    }
    ByteBuf content = Unpooled.wrappedBuffer(message);
    return codec.encode(
        ByteBufUtil.isText(content, StandardCharsets.UTF_8)
            ? new TextWebSocketFrame(content)
            : new BinaryWebSocketFrame(content));
  }

  @Override
  public boolean isBroken() {
    return broken;
  }

  @Override
  public boolean isInsideMessage() {
    return !broken && heldBytes() > 0;
  }

  @Override
  public long messagesBegun() {
    return finished + (isInsideMessage() ? 1 : 0);
  }

  @Override
  public int heldBytes() {
    return held.length + (codec == null ? 0 : codec.decoder.heldBytes());
  }

  private void hold(ByteBuf bytes) {
    int needed = heldLength + bytes.readableBytes();
    if (needed > held.length) {
      held = Arrays.copyOf(held, Math.max(needed, 2 * held.length));
    }
    bytes.readBytes(held, heldLength, bytes.readableBytes());
    heldLength = needed;
  }

  private byte[] take() {
    byte[] whole = heldLength == held.length ? held : Arrays.copyOf(held, heldLength);
    held = EMPTY;
    heldLength = 0;
    finished++;
    return whole;
  }

  /** The frames of an open WebSocket. It keeps the limits that were in force at the handshake. */
  private final class Codec extends SimpleChannelInboundHandler<WebSocketFrame> {
    final Decoder decoder;
    final EmbeddedChannel channel;
    private final ResourceLimits limits;

    Codec(ResourceLimits limits) {
      this.limits = limits;
      decoder = new Decoder(limits.messageBytes());
      channel =
          new EmbeddedChannel(
              new WebSocket13FrameEncoder(false), decoder, new Utf8FrameValidator(false), this);
      channel.config().setAllocator(HEAP);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
      if (broken || frame instanceof PongWebSocketFrame) {
        return;
      }
      if (frame instanceof PingWebSocketFrame) {
        sink.reply(encode(new PongWebSocketFrame(frame.content().retain())));
      } else if (frame instanceof CloseWebSocketFrame) {
        close(WebSocketCloseStatus.NORMAL_CLOSURE);
      } else if (frame.content().readableBytes() > limits.messageBytes() - heldLength) {
        refuse(WebSocketCloseStatus.MESSAGE_TOO_BIG);
      } else {
        hold(frame.content());
        if (frame.isFinalFragment()) {
          deliver(take());
        }
      }
    }

    private void deliver(byte[] message) {
      if (!KeepAlives.isBlank(message, message.length)) {
        sink.onMessage(Scanner.scan(message, limits.headers()));
      } else if (message.length == Integer.BYTES) {
        sink.onPing();
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
      if (failure instanceof CorruptedWebSocketFrameException corrupt) {
        refuse(corrupt.closeStatus());
      } else {
        broken = true;
        context.fireExceptionCaught(failure); // a bug, which comes out of feed
      }
    }

    private void refuse(WebSocketCloseStatus why) {
      if (!broken) {
        boolean large = why.equals(WebSocketCloseStatus.MESSAGE_TOO_BIG);
        sink.onFault(large ? Counter.LIMIT_MESSAGE_SIZE : Counter.BAD_WEBSOCKET);
        close(why);
      }
    }

    private void close(WebSocketCloseStatus why) {
      broken = true;
      sink.reply(encode(new CloseWebSocketFrame(why)));
    }

    byte[] encode(WebSocketFrame frame) {
      channel.writeOutbound(frame);
      ByteBuf whole = HEAP.heapBuffer();
      for (ByteBuf part = channel.readOutbound(); part != null; part = channel.readOutbound()) {
        whole.writeBytes(part);
        part.release();
      }
      return ByteBufUtil.getBytes(whole);
    }
  }

  /** Netty's decoder, with a view of what it holds. */
  private static final class Decoder extends WebSocket13FrameDecoder {
    Decoder(int mostBytes) {
      super(
          WebSocketDecoderConfig.newBuilder()
              .maxFramePayloadLength(mostBytes)
              .expectMaskedFrames(true)
              .closeOnProtocolViolation(false)
              .build());
    }

    int heldBytes() {
      return internalBuffer().capacity();
    }
  }
}
