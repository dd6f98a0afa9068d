package org.sipweir.internal.sip.message;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Objects;

/** Bytes being written, in an array that is used again. A character is one byte. */
public final class Text {
  private static final byte[] HEX = "0123456789abcdef".getBytes(StandardCharsets.ISO_8859_1);

  private static final int FIRST_SIZE = 256;
  private static final int MOST_KEPT = 128 << 10;

  private final Span span = new Span();
  byte[] bytes;
  int length;

  public Text() {
    this(FIRST_SIZE);
  }

  /** One that begins with room for so many bytes. */
  public Text(int room) {
    bytes = new byte[room];
  }

  public Text clear() {
    if (bytes.length > MOST_KEPT) {
      bytes = new byte[FIRST_SIZE];
    }
    length = 0;
    return this;
  }

  public int length() {
    return length;
  }

  /** All that has been written. */
  public Span span() {
    return from(0);
  }

  /** What has been written since the text had this length. It is the same object each time. */
  public Span from(int start) {
    return span.moveTo(bytes, start, length);
  }

  public Text add(char c) {
    int at = grow(1);
    bytes[at] = (byte) c;
    return this;
  }

  @SuppressWarnings("deprecation") // that getBytes copies low bytes, which is just what is meant
  public Text add(String text) {
    int at = grow(text.length());
    text.getBytes(0, text.length(), bytes, at);
    return this;
  }

  public Text add(Span text) {
    return add(text.bytes, text.from, text.to);
  }

  /** A span from one of its indexes up to another. */
  public Text add(Span text, int start, int end) {
    Objects.checkFromToIndex(start, end, text.length());
    return add(text.bytes, text.from + start, text.from + end);
  }

  public Text add(byte[] array, int from, int to) {
    int at = grow(to - from);
    System.arraycopy(array, from, bytes, at, to - from);
    return this;
  }

  /** A number that is not negative, in decimal. */
  public Text addNumber(long number) {
    int digits = 1;
    for (long rest = number; rest >= 10; rest /= 10) {
      digits++;
    }
    return addDigits(number, digits);
  }

  /** The last so many decimal digits of a number that is not negative. */
  public Text addDigits(long number, int count) {
    int first = grow(count);
    for (int at = length - 1; at >= first; at--, number /= 10) {
      bytes[at] = (byte) ('0' + number % 10);
    }
    return this;
  }

  /** All 16 digits. */
  public Text addHex(long bits) {
    int first = grow(Long.SIZE / 4);
    for (int at = length - 1; at >= first; at--, bits >>>= 4) {
      bytes[at] = HEX[(int) bits & 0xf];
    }
    return this;
  }

  /** The low bytes of a number, the most significant first. */
  public Text addBinary(long bits, int count) {
    int first = grow(count);
    for (int at = length - 1; at >= first; at--, bits >>>= Byte.SIZE) {
      bytes[at] = (byte) bits;
    }
    return this;
  }

  /** Makes room for so many more bytes, and returns where they go. */
  int grow(int more) {
    int at = length;
    length += more;
    if (length > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(length, 2 * bytes.length));
    }
    return at;
  }

  @Override
  public String toString() {
    return span().toString();
  }
}
