package org.sipweir.internal.sip.message;

/**
 * SipHash-2-4 (Aumasson and Bernstein; no relation to SIP) over a span where it lies. Tables are
 * keyed by text that callers choose, so they must not be able to predict or collide the hashes. Not
 * thread-safe.
 */
public final class SipHash {

  private final long k0;
  private final long k1;
  private long v0;
  private long v1;
  private long v2;
  private long v3;

  /** Uses the first 16 bytes of the key. */
  public SipHash(byte[] key) {
    k0 = Words.at(key, 0);
    k1 = Words.at(key, Long.BYTES);
  }

  /** The hash of {@code prefix}, little-endian, followed by the text. */
  public long hash(long prefix, Span text) {
    v0 = k0 ^ 0x736f6d6570736575L;
    v1 = k1 ^ 0x646f72616e646f6dL;
    v2 = k0 ^ 0x6c7967656e657261L;
    v3 = k1 ^ 0x7465646279746573L;
    absorb(prefix);
    int at = text.from;
    for (; at + Long.BYTES <= text.to; at += Long.BYTES) {
      absorb(Words.at(text.bytes, at));
    }
    long last = (long) (text.length() + Long.BYTES) << 56;
    for (int shift = 0; at < text.to; at++, shift += Byte.SIZE) {
      last |= (text.bytes[at] & 0xffL) << shift;
    }
    absorb(last);
    v2 ^= 0xff;
    rounds(4);
    return v0 ^ v1 ^ v2 ^ v3;
  }

  private void absorb(long word) {
    v3 ^= word;
    rounds(2);
    v0 ^= word;
  }

  private void rounds(int count) {
    for (int i = 0; i < count; i++) {
      v0 += v1;
      v2 += v3;
      v1 = Long.rotateLeft(v1, 13) ^ v0;
      v3 = Long.rotateLeft(v3, 16) ^ v2;
      v0 = Long.rotateLeft(v0, 32) + v3;
      v2 += v1;
      v1 = Long.rotateLeft(v1, 17) ^ v2;
      v3 = Long.rotateLeft(v3, 21) ^ v0;
      v2 = Long.rotateLeft(v2, 32);
    }
  }
}
