package org.sipweir.internal.net.socket;

import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.HttpVersion;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;

/**
 * The answer to a browser's opening request (RFC 6455 section 4.2, RFC 7118 section 4.1). Any path
 * and origin will do: a WebSocket gains nothing that a TCP connection would not.
 */
record WebSocketHandshake(boolean accepted, String response) {
  /** Room for a browser's cookies. */
  static final int MOST_BYTES = 8192;

  static final WebSocketHandshake TOO_LARGE =
      refusal(
          "431 Request Header Fields Too Large", "the request is over " + MOST_BYTES + " bytes");

  private static final String GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
  private static final String VERSION = "13";

  /** Answers a request that ends with its blank line. */
  static WebSocketHandshake answer(byte[] head) {
    var decoder = new EmbeddedChannel(new HttpRequestDecoder(MOST_BYTES, MOST_BYTES, MOST_BYTES));
    try {
      decoder.writeInbound(Unpooled.wrappedBuffer(head));
      return decoder.inboundMessages().peek() instanceof HttpRequest request
              && request.decoderResult().isSuccess()
          ? answer(request)
          : refusal("400 Bad Request", "that is not HTTP");
    } finally {
      decoder.finishAndReleaseAll();
    }
  }

  private static WebSocketHandshake answer(HttpRequest request) {
    HttpHeaders headers = request.headers();
    if (!request.method().equals(HttpMethod.GET)
        || !request.protocolVersion().equals(HttpVersion.HTTP_1_1)
        || !headers.containsValue(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET, true)
        || !headers.containsValue(HttpHeaderNames.CONNECTION, HttpHeaderValues.UPGRADE, true)
        || !VERSION.equals(headers.get(HttpHeaderNames.SEC_WEBSOCKET_VERSION))) {
      return refusal("426 Upgrade Required", "this port takes SIP over WebSocket, version 13");
    }
    String key = headers.get(HttpHeaderNames.SEC_WEBSOCKET_KEY, "");
    if (!key.matches("[A-Za-z0-9+/]{22}==")) {
      return refusal("400 Bad Request", "Sec-WebSocket-Key must be 16 bytes in base64");
    }
    if (!headers.containsValue(HttpHeaderNames.SEC_WEBSOCKET_PROTOCOL, "sip", false)) {
      return refusal("400 Bad Request", "Sec-WebSocket-Protocol must offer sip");
    }
    return new WebSocketHandshake(
        true,
        String.join(
            "\r\n",
            "HTTP/1.1 101 Switching Protocols",
            "Upgrade: websocket",
            "Connection: Upgrade",
            "Sec-WebSocket-Accept: " + proofOf(key),
            "Sec-WebSocket-Protocol: sip",
            "\r\n"));
  }

  private static String proofOf(String key) {
    try {
      byte[] text = (key + GUID).getBytes(StandardCharsets.US_ASCII);
      return Base64.getEncoder().encodeToString(MessageDigest.getInstance("SHA-1").digest(text));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java platform has SHA-1", e);
    }
  }

  private static WebSocketHandshake refusal(String status, String why) {
    return new WebSocketHandshake(
        false,
        String.join(
            "\r\n",
            "HTTP/1.1 " + status,
            "Upgrade: websocket",
            "Connection: Upgrade, close",
            "Sec-WebSocket-Version: " + VERSION,
            "Content-Type: text/plain",
            "Content-Length: " + (why.length() + 1),
            "",
            why + "\n"));
  }
}
