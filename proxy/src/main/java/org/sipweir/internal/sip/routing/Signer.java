package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Transport;

/**
 * Writes {@link Token}s as the user part of a URI, and believes only those that it wrote. Owned by
 * one event loop.
 *
 * <pre>
 * token = "sw1" base64url(reach side side mac)
 * side  = transport(1) listener(2) port(2) length(1) address(4 or 16)
 * mac   = the first 80 bits of HMAC-SHA-256(key, reach side side Call-ID)
 * </pre>
 *
 * A registration's token leaves out the Call-ID. Tokens live in other people's dialogs and
 * registrars across upgrades, so a change of layout needs a new prefix beside this one.
 */
@SuppressWarnings("EnumOrdinal") // pinned by a test
public final class Signer {
  private static final String PREFIX = "sw1";
  private static final String ALGORITHM = "HmacSHA256";
  private static final int MAC_BYTES = 10;
  private static final int MAX_BYTES = 1 + 2 * 22 + MAC_BYTES;
  private static final Base64.Encoder BASE64 = Base64.getUrlEncoder().withoutPadding();
  private static final Token.Reach[] REACHES = Token.Reach.values();
  private static final Transport[] TRANSPORTS = Transport.values();

  private final Mac mac;

  public Signer(byte[] key) {
    try {
      mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key, ALGORITHM));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java platform has " + ALGORITHM, e);
    }
  }

  /** A secret for another purpose, from which nothing can be learned about the key. */
  public byte[] derive(String purpose) {
    return mac.doFinal(purpose.getBytes(StandardCharsets.UTF_8));
  }

  String sign(Token token, Span callId) {
    ByteBuffer bytes = ByteBuffer.allocate(MAX_BYTES).put((byte) token.reach().ordinal());
    put(bytes, token.outside());
    put(bytes, token.backend());
    bytes.put(macOf(bytes.array(), bytes.position(), callId));
    return PREFIX + BASE64.encodeToString(Arrays.copyOf(bytes.array(), bytes.position()));
  }

  /** Whether a user part claims to be a token. */
  static boolean resembles(Span user) {
    return user.startsWith(PREFIX)
        && user.length() > 2 * MAC_BYTES
        && user.length() < 2 * MAX_BYTES;
  }

  /** The token in a user part, or null if it is none, was tampered with or is another call's. */
  @Nullable Token verify(Span user, Span callId) {
    if (!resembles(user)) {
      return null;
    }
    try {
      String text = user.skip(PREFIX.length()).toString();
      byte[] bytes = Base64.getUrlDecoder().decode(text);
      int length = bytes.length - MAC_BYTES;
      // Base64 ignores the spare bits of its last character, but a changed token must never pass.
      if (!MessageDigest.isEqual(
              macOf(bytes, length, callId), Arrays.copyOfRange(bytes, length, bytes.length))
          || !BASE64.encodeToString(bytes).equals(text)) {
        return null;
      }
      ByteBuffer signed = ByteBuffer.wrap(bytes);
      return new Token(REACHES[signed.get()], side(signed), side(signed));
    } catch (IllegalArgumentException | UnknownHostException malformed) {
      return null;
    }
  }

  private byte[] macOf(byte[] bytes, int length, Span callId) {
    mac.update(bytes, 0, length);
    if (bytes[0] != Token.Reach.REGISTRATION.ordinal()) {
      mac.update(callId.toString().getBytes(StandardCharsets.ISO_8859_1));
    }
    return Arrays.copyOf(mac.doFinal(), MAC_BYTES);
  }

  private static void put(ByteBuffer bytes, Token.Side side) {
    byte[] address = side.remote().getAddress().getAddress();
    bytes.put((byte) side.transport().ordinal()).putShort(side.listener());
    bytes.putChar((char) side.remote().getPort()).put((byte) address.length).put(address);
  }

  private static Token.Side side(ByteBuffer bytes) throws UnknownHostException {
    Transport transport = TRANSPORTS[bytes.get()];
    short listener = bytes.getShort();
    int port = bytes.getChar();
    byte[] address = new byte[bytes.get()];
    bytes.get(address);
    return new Token.Side(
        transport, listener, new InetSocketAddress(InetAddress.getByAddress(address), port));
  }
}
