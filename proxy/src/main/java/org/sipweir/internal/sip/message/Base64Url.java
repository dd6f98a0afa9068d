package org.sipweir.internal.sip.message;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * Base 64 with the URL alphabet and no padding (RFC 4648 section 5). The JDK's wants an array of
 * its own for each text, and takes several spellings of the same bytes.
 */
public final class Base64Url {
  private static final byte[] DIGITS =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
          .getBytes(StandardCharsets.ISO_8859_1);
  private static final byte[] VALUES = new byte[256];

  static {
    Arrays.fill(VALUES, (byte) -1);
    for (int i = 0; i < DIGITS.length; i++) {
      VALUES[DIGITS[i]] = (byte) i;
    }
  }

  private Base64Url() {}

  public static void encode(Span plain, Text out) {
    int at = out.grow((plain.length() * 8 + 5) / 6);
    int bits = 0;
    int count = 0;
    for (int i = plain.from; i < plain.to; i++) {
      bits = bits << 8 | (plain.bytes[i] & 0xff);
      for (count += 8; count >= 6; count -= 6) {
        out.bytes[at++] = DIGITS[bits >> (count - 6) & 0x3f];
      }
    }
    if (count > 0) {
      out.bytes[at] = DIGITS[bits << (6 - count) & 0x3f];
    }
  }

  /**
   * Decodes a text from one index up to another. Returns whether that is just what {@link #encode}
   * writes for the bytes that it adds.
   */
  public static boolean decode(Span text, int start, int end, Text out) {
    int at = out.grow((end - start) * 6 / 8);
    int bits = 0;
    int count = 0;
    int signs = 0;
    for (int i = text.from + start; i < text.from + end; i++) {
      int value = VALUES[text.bytes[i] & 0xff];
      signs |= value;
      bits = bits << 6 | value;
      count += 6;
      if (count >= 8) {
        count -= 8;
        out.bytes[at++] = (byte) (bits >> count);
      }
    }
    return signs >= 0 && count < 6 && (bits & ((1 << count) - 1)) == 0;
  }
}
