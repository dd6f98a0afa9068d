package org.sipweir.internal.sip.message;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of a message's bytes, read where it lies. It knows where list items and parameters
 * begin and end, but not what they mean: that is {@link Grammar}'s job.
 */
public final class Span {
  public static final Span EMPTY = new Span(new byte[0], 0, 0);

  final byte[] bytes;
  final int from;
  final int to;

  Span(byte[] bytes, int from, int to) {
    this.bytes = bytes;
    this.from = from;
    this.to = to;
  }

  public static Span of(String text) {
    return new Span(text.getBytes(StandardCharsets.ISO_8859_1), 0, text.length());
  }

  /** The given stretch without white space, line folds included, at either end. */
  static Span trimmed(byte[] bytes, int from, int to) {
    while (from < to && isSpace(bytes[from])) {
      from++;
    }
    while (to > from && isSpace(bytes[to - 1])) {
      to--;
    }
    return new Span(bytes, from, to);
  }

  static boolean isSpace(byte b) {
    return b == ' ' || b == '\t' || b == '\r' || b == '\n';
  }

  public int length() {
    return to - from;
  }

  public boolean isEmpty() {
    return from == to;
  }

  public byte at(int index) {
    return bytes[from + index];
  }

  /** The index of the first such byte, quoted or not, or -1. */
  int indexOf(char c) {
    for (int i = from; i < to; i++) {
      if (bytes[i] == c) {
        return i - from;
      }
    }
    return -1;
  }

  /** From one index up to another. */
  public Span slice(int start, int end) {
    Objects.checkFromToIndex(start, end, length());
    return new Span(bytes, from + start, from + end);
  }

  /** The rest after the first {@code count} bytes. */
  public Span skip(int count) {
    return new Span(bytes, Math.min(to, from + count), to);
  }

  /** Whether this is the given text, ignoring ASCII case. */
  public boolean is(String text) {
    return length() == text.length() && startsWith(text);
  }

  /** Whether this begins with the given text, ignoring ASCII case. */
  public boolean startsWith(String text) {
    return length() >= text.length() && matches(bytes, from, text);
  }

  static boolean matches(byte[] bytes, int at, String text) {
    for (int i = 0; i < text.length(); i++) {
      int ours = bytes[at + i];
      int theirs = text.charAt(i);
      if (ours != theirs && lowerCase(ours) != lowerCase(theirs)) {
        return false;
      }
    }
    return true;
  }

  private static int lowerCase(int c) {
    return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
  }

  public boolean sameBytes(Span other) {
    return Arrays.equals(bytes, from, to, other.bytes, other.from, other.to);
  }

  /** The value of a run of digits, saturating far above any SIP number, or -1 for anything else. */
  public long number() {
    long value = isEmpty() ? -1 : 0;
    for (int i = from; i < to; i++) {
      int digit = bytes[i] - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      value = Math.min(10 * value + digit, Long.MAX_VALUE / 16);
    }
    return value;
  }

  /** What precedes the first delimiter outside quotes and angle brackets, or everything. */
  public Span before(char delimiter) {
    return trimmed(bytes, from, Math.min(to, find(delimiter, from)));
  }

  /** What follows the first delimiter outside quotes and angle brackets, or nothing. */
  public Span after(char delimiter) {
    return trimmed(bytes, Math.min(to, find(delimiter, from) + 1), to);
  }

  /** What precedes the first white space. */
  Span firstWord() {
    int end = from;
    while (end < to && !isSpace(bytes[end])) {
      end++;
    }
    return new Span(bytes, from, end);
  }

  /** What follows the first white space. */
  public Span afterFirstWord() {
    return trimmed(bytes, firstWord().to, to);
  }

  /** What is between the quotes, or this if it has none. */
  public Span unquoted() {
    boolean quoted = length() >= 2 && bytes[from] == '"' && bytes[to - 1] == '"';
    return quoted ? new Span(bytes, from + 1, to - 1) : this;
  }

  /** At most so many of its bytes, as the UTF-8 text that a person is to read. */
  public String decoded(int mostBytes) {
    return new String(bytes, from, Math.min(length(), mostBytes), StandardCharsets.UTF_8);
  }

  /** The URI of a header value that is an address, with or without angle brackets. */
  public Span uri() {
    int bracket = find('<', from);
    return bracket < to ? trimmed(bytes, bracket + 1, to).before('>') : before(';');
  }

  /** The user part of a URI, without a password; empty if there is none. */
  public Span user() {
    int at = find('@', from);
    return at < to ? trimmed(bytes, from, at).after(':').before(':') : EMPTY;
  }

  /** The host and port of a URI, as they are written. */
  public Span hostPort() {
    int at = find('@', from);
    return (at < to ? trimmed(bytes, at + 1, to) : after(':')).before(';').before('?');
  }

  /** The parameters, each from its semicolon to its end. */
  public List<Span> parameters() {
    List<Span> parameters = new ArrayList<>(4);
    for (int at = find(';', from); at < to; ) {
      int end = Math.min(to, find(';', at + 1));
      parameters.add(new Span(bytes, at, end));
      at = end;
    }
    return parameters;
  }

  /** Whether this, one of {@link #parameters}, has the given name. */
  public boolean isNamed(String name) {
    return isNamed(name, from, to);
  }

  private boolean isNamed(String name, int semicolon, int end) {
    int first = semicolon + 1;
    while (first < end && isSpace(bytes[first])) {
      first++;
    }
    int last = first + name.length();
    return last <= end
        && (last == end || bytes[last] == '=' || isSpace(bytes[last]))
        && matches(bytes, first, name);
  }

  /** The value of a parameter: empty if it has none, null if it is absent. */
  public @Nullable Span parameter(String name) {
    for (int at = find(';', from); at < to; ) {
      int end = Math.min(to, find(';', at + 1));
      if (isNamed(name, at, end)) {
        return new Span(bytes, at, end).after('=');
      }
      at = end;
    }
    return null;
  }

  static @Nullable Span valueOf(List<Span> parameters, String name) {
    for (int i = 0; i < parameters.size(); i++) {
      if (parameters.get(i).isNamed(name)) {
        return parameters.get(i).after('=');
      }
    }
    return null;
  }

  /** Whether this is one item of a list, with every quote and angle bracket closed. */
  boolean isSingleValue() {
    return !isEmpty() && find(',', from) == to;
  }

  /**
   * The offset of the next delimiter outside quotes and angle brackets. Without one it is {@code
   * to}, and beyond that if a quote or bracket was left open.
   */
  int find(char delimiter, int start) {
    int at = next(delimiter, '"', '<', start);
    while (at < to && bytes[at] != delimiter) {
      at = closing(at);
      if (at >= to) {
        return to + 1;
      }
      at = next(delimiter, '"', '<', at + 1);
    }
    return at;
  }

  private int closing(int opening) {
    if (bytes[opening] == '<') {
      return next('>', '>', '>', opening + 1);
    }
    int at = next('"', '"', '\\', opening + 1);
    while (at < to && bytes[at] == '\\') {
      at = next('"', '"', '\\', at + 2);
    }
    return at;
  }

  /** The offset of the next of three characters, or {@code to}. Eight bytes at a time. */
  private int next(char a, char b, char c, int start) {
    int at = start;
    for (; at < to && at + Long.BYTES <= bytes.length; at += Long.BYTES) {
      long word = Words.at(bytes, at);
      long found = Words.equal(word, a) | Words.equal(word, b) | Words.equal(word, c);
      if (found != 0) {
        return Math.min(to, at + Words.first(found));
      }
    }
    while (at < to && bytes[at] != a && bytes[at] != b && bytes[at] != c) {
      at++;
    }
    return Math.min(to, at);
  }

  /** One character for each byte, so that the text can be written back unchanged. */
  @Override
  public String toString() {
    return new String(bytes, from, length(), StandardCharsets.ISO_8859_1);
  }
}
