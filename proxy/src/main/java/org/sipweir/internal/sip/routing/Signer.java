package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Base64Url;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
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

  private static final Token.Reach[] REACHES = Token.Reach.values();
  private static final Transport[] TRANSPORTS = Transport.values();

  private static final int RECENT_BITS = 8;

  private record Read(Span fields, Token token) {}

  /** All the calls between one trunk and one backend differ only in the MAC. */
  private final @Nullable Read[] recent = new Read[1 << RECENT_BITS];

  private final Mac mac;
  private final Text plain = new Text();
  private final Text encoded = new Text();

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

  Span sign(Token token, Span callId) {
    plain.clear().addBinary(token.reach().ordinal(), 1);
    put(token.outside());
    put(token.backend());
    plain.add(macOf(plain.span(), callId), 0, MAC_BYTES);
    Base64Url.encode(plain.span(), encoded.clear().add(PREFIX));
    return encoded.span().copy();
  }

  /** Whether a user part claims to be a token. */
  static boolean resembles(Span user) {
    return user.startsWith(PREFIX)
        && user.length() > 2 * MAC_BYTES
        && user.length() < 2 * MAX_BYTES;
  }

  /**
   * The token in a user part, or null if it is none, was tampered with or is another call's.
   *
   * @param known one that was signed for this call, which saves the MAC if it is the same; or empty
   */
  @Nullable Token verify(Span user, Span callId, Span known) {
    if (!resembles(user)
        || !Base64Url.decode(user, PREFIX.length(), user.length(), plain.clear())) {
      return null;
    }
    Span bytes = plain.span();
    Span fields = bytes.slice(0, bytes.length() - MAC_BYTES);
    boolean genuine =
        known.sameSecret(user)
            || bytes.hasSecret(Span.of(macOf(fields, callId)).slice(0, MAC_BYTES), fields.length());
    return genuine ? read(fields) : null;
  }

  private @Nullable Token read(Span fields) {
    int hash = 0;
    for (int i = 0; i < fields.length(); i++) {
      hash = 31 * hash + fields.at(i);
    }
    int slot = (hash * 0x9e37_79b9) >>> (Integer.SIZE - RECENT_BITS);
    Read before = recent[slot];
    if (before != null && before.fields.sameBytes(fields)) {
      return before.token;
    }
    try {
      ByteBuffer signed = ByteBuffer.wrap(fields.toBytes());
      var token = new Token(REACHES[signed.get()], side(signed), side(signed));
      recent[slot] = new Read(Span.of(signed.array()), token);
      return token;
    } catch (UnknownHostException malformed) {
      return null;
    }
  }

  private byte[] macOf(Span fields, Span callId) {
    fields.feed(mac);
    if (fields.at(0) != Token.Reach.REGISTRATION.ordinal()) {
      callId.feed(mac);
    }
    return mac.doFinal();
  }

  private void put(Token.Side side) {
    byte[] address = side.remote().getAddress().getAddress();
    plain.addBinary(side.transport().ordinal(), 1).addBinary(side.listener(), 2);
    plain.addBinary(side.remote().getPort(), 2).addBinary(address.length, 1);
    plain.add(address, 0, address.length);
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
