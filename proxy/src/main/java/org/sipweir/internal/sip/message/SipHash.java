package org.sipweir.internal.sip.message;

/**
 * SipHash-2-4 (Aumasson and Bernstein; no relation to SIP) over a span where it lies. Tables are
 * keyed by text that callers choose, so they must not be able to predict or collide the hashes.
 */
public final class SipHash {

  private static final int COMPRESSION_ROUNDS = 2;
  private static final int FINAL_ROUNDS = 4;

  private final long k0;
  private final long k1;

  /** Uses the first 16 bytes of the key. */
  public SipHash(byte[] key) {
    k0 = Words.at(key, 0);
    k1 = Words.at(key, Long.BYTES);
  }

  /** The hash of {@code prefix}, little-endian, followed by the text. */
  public long hash(long prefix, Span text) {
    return hash(prefix, text, 0, text.length());
  }

  /** The same for the text from one index up to another. */
  public long hash(long prefix, Span text, int start, int end) {
    long v0 = k0 ^ 0x736f6d6570736575L;
    long v1 = k1 ^ 0x646f72616e646f6dL;
    long v2 = k0 ^ 0x6c7967656e657261L;
    long v3 = k1 ^ 0x7465646279746573L;
    // One loop takes the prefix, the words and the finish, so that the state stays in registers.
    long word = prefix;
    int rounds = COMPRESSION_ROUNDS;
    for (int at = start; ; at += Long.BYTES) {
      v3 ^= word;
      for (int i = 0; i < rounds; i++) {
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
      v0 ^= word;
      if (rounds == FINAL_ROUNDS) {
        return v0 ^ v1 ^ v2 ^ v3;
      } else if (at <= end) {
        word = Words.upTo(text.bytes, text.from + at, end - at);
        word |= end - at < Long.BYTES ? (long) (Long.BYTES + end - start) << 56 : 0;
      } else {
        word = 0;
        v2 ^= 0xff;
        rounds = FINAL_ROUNDS;
      }
    }
  }
}
