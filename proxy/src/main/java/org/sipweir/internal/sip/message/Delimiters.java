package org.sipweir.internal.sip.message;

/** Searches a stretch of bytes for SIP's delimiters, eight bytes at a time. */
final class Delimiters {
  private Delimiters() {}

  /**
   * The offset of the next delimiter outside quotes and angle brackets. Without one it is {@code
   * to}, and beyond that if a quote or bracket was left open.
   */
  static int find(char delimiter, byte[] bytes, int from, int to) {
    int at = next(delimiter, '"', '<', bytes, from, to);
    while (at < to && bytes[at] != delimiter) {
      at = bytes[at] == '<' ? next('>', bytes, at + 1, to) : closingQuote(bytes, at + 1, to);
      if (at >= to) {
        return to + 1;
      }
      at = next(delimiter, '"', '<', bytes, at + 1, to);
    }
    return at;
  }

  private static int closingQuote(byte[] bytes, int from, int to) {
    int at = next('"', '"', '\\', bytes, from, to);
    while (at < to && bytes[at] == '\\') {
      at = next('"', '"', '\\', bytes, at + 2, to);
    }
    return at;
  }

  /** The offset of the next such character, quoted or not, or {@code to}. */
  static int next(char c, byte[] bytes, int from, int to) {
    for (int at = from; at < to; at += Long.BYTES) {
      long found = Words.equal(Words.upTo(bytes, at, to - at), c);
      if (found != 0) {
        return at + Words.first(found);
      }
    }
    return to;
  }

  private static int next(char a, char b, char c, byte[] bytes, int from, int to) {
    for (int at = from; at < to; at += Long.BYTES) {
      long word = Words.upTo(bytes, at, to - at);
      long found = Words.equal(word, a) | Words.equal(word, b) | Words.equal(word, c);
      if (found != 0) {
        return at + Words.first(found);
      }
    }
    return to;
  }

  /** White space includes the line ends of a folded header. */
  static boolean isSpace(byte b) {
    return b <= ' ' && (b == ' ' || b == '\t' || b == '\r' || b == '\n');
  }

  static int pastSpace(byte[] bytes, int from, int to) {
    while (from < to && isSpace(bytes[from])) {
      from++;
    }
    return from;
  }

  static int endOfWord(byte[] bytes, int from, int to) {
    while (from < to && !isSpace(bytes[from])) {
      from++;
    }
    return from;
  }

  /** Where the name of a parameter ends. */
  static int endOfName(byte[] bytes, int from, int to) {
    while (from < to && bytes[from] != '=' && bytes[from] != ';' && !isSpace(bytes[from])) {
      from++;
    }
    return from;
  }
}
