package org.sipweir.internal.sip.message;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import javax.crypto.Mac;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of a message's bytes, read where it lies. It knows where list items and parameters
 * begin and end, but not what they mean: that is {@link Grammar}'s job.
 *
 * <p>It is valid for as long as what it came from: a message until the next scan, and a {@link
 * Text} until it is changed. Take a {@link #copy} to keep it. Only this package moves one.
 */
public final class Span {
  public static final Span EMPTY = new Span(new byte[0], 0, 0);

  byte[] bytes;
  int from;
  int to;

  /** An empty one, to be moved. */
  Span() {
    bytes = EMPTY.bytes;
  }

  Span(byte[] bytes, int from, int to) {
    this.bytes = bytes;
    this.from = from;
    this.to = to;
  }

  public static Span of(String text) {
    return new Span(text.getBytes(StandardCharsets.ISO_8859_1), 0, text.length());
  }

  public static Span of(byte[] bytes) {
    return new Span(bytes, 0, bytes.length);
  }

  /** Takes what remains in a buffer. */
  public static Span copyOf(ByteBuffer source) {
    byte[] bytes = new byte[source.remaining()];
    source.get(bytes);
    return of(bytes);
  }

  /** The given stretch without white space, line folds included, at either end. */
  static Span trimmed(byte[] bytes, int from, int to) {
    return new Span(bytes, from, to).narrow(from, to);
  }

  @SuppressWarnings("ReferenceEquality") // it is nearly always the same array, which saves a write
  Span moveTo(byte[] array, int start, int end) {
    if (bytes != array) {
      bytes = array;
    }
    from = start;
    to = end;
    return this;
  }

  Span moveTo(Span other) {
    return moveTo(other.bytes, other.from, other.to);
  }

  /** Moves this to a stretch of an array, less the white space at either end. */
  Span trimTo(byte[] array, int start, int end) {
    return moveTo(array, start, end).narrow(start, end);
  }

  private Span narrow(int start, int end) {
    from = Delimiters.pastSpace(bytes, start, end);
    while (end > from && Delimiters.isSpace(bytes[end - 1])) {
      end--;
    }
    to = end;
    return this;
  }

  /** Narrows this to what {@link #before} gives. */
  Span keepBefore(char delimiter) {
    return narrow(from, endAt(delimiter, from));
  }

  /** Narrows this to what {@link #after} gives. */
  Span keepAfter(char delimiter) {
    return narrow(Math.min(to, find(delimiter, from) + 1), to);
  }

  Span keepAfterFirstWord() {
    return narrow(endOfFirstWord(), to);
  }

  private Span twin() {
    return new Span(bytes, from, to);
  }

  /** The same bytes in an array of their own. */
  public Span copy() {
    return of(toBytes());
  }

  public byte[] toBytes() {
    return Arrays.copyOfRange(bytes, from, to);
  }

  public void copyTo(byte[] target, int offset) {
    System.arraycopy(bytes, from, target, offset, length());
  }

  /** The same bytes, not copied, from position 0 on. */
  public ByteBuffer asBuffer() {
    return ByteBuffer.wrap(bytes, from, length()).slice();
  }

  public void feed(Mac mac) {
    mac.update(bytes, from, length());
  }

  /** Writes at the buffer's position, and advances that. */
  public void copyTo(ByteBuffer target) {
    target.put(bytes, from, length());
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
  public int indexOf(char c) {
    return indexOf(c, 0);
  }

  /** The same from an index on. */
  public int indexOf(char c, int start) {
    int at = Delimiters.next(c, bytes, from + start, to);
    return at < to ? at - from : -1;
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

  /** The same for another span. */
  public boolean is(Span other) {
    int same = 0;
    while (same < length()
        && same < other.length()
        && lowerCase(at(same)) == lowerCase(other.at(same))) {
      same++;
    }
    return same == length() && same == other.length();
  }

  /** Whether this begins with the given text, ignoring ASCII case. */
  public boolean startsWith(String text) {
    return has(text, 0);
  }

  /** Whether the given text stands at an index, ignoring ASCII case. */
  public boolean has(String text, int index) {
    return length() - index >= text.length() && matches(bytes, from + index, text);
  }

  static boolean matches(byte[] bytes, int at, String text) {
    return matches(bytes, at, text, 0);
  }

  /** The same, where so many characters are known to match. */
  static boolean matches(byte[] bytes, int at, String text, int known) {
    for (int i = known, length = text.length(); i < length; i++) {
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

  /** As {@link #sameBytes}, in a time that does not tell where a secret differs from a guess. */
  public boolean sameSecret(Span other) {
    return length() == other.length() && hasSecret(other, 0);
  }

  /** The same for what follows an index, up to the secret's length. */
  public boolean hasSecret(Span secret, int index) {
    int length = secret.length();
    Objects.checkFromIndexSize(index, length, length());
    long differences = 0;
    for (int i = 0; i < length; i += Long.BYTES) {
      differences |=
          Words.upTo(bytes, from + index + i, length - i)
              ^ Words.upTo(secret.bytes, secret.from + i, length - i);
    }
    return differences == 0;
  }

  /** The value of a run of digits, saturating far above any SIP number, or -1 for anything else. */
  public long number() {
    return number(bytes, from, to);
  }

  static long number(byte[] bytes, int from, int to) {
    long value = from == to ? -1 : 0;
    for (int i = from; i < to; i++) {
      int digit = bytes[i] - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      value = Math.min(10 * value + digit, Long.MAX_VALUE / 16);
    }
    return value;
  }

  /** Whether there is such a delimiter outside quotes and angle brackets. */
  public boolean hasOutsideQuotes(char delimiter) {
    return find(delimiter, from) < to;
  }

  /** What precedes the first delimiter outside quotes and angle brackets, or everything. */
  public Span before(char delimiter) {
    return twin().keepBefore(delimiter);
  }

  /** What follows the first delimiter outside quotes and angle brackets, or nothing. */
  public Span after(char delimiter) {
    return twin().keepAfter(delimiter);
  }

  /** What precedes the first white space. */
  public Span firstWord() {
    return new Span(bytes, from, endOfFirstWord());
  }

  int endOfFirstWord() {
    return Delimiters.endOfWord(bytes, from, to);
  }

  /** What follows the first white space. */
  public Span afterFirstWord() {
    return twin().keepAfterFirstWord();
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
    return twin().keepUri();
  }

  Span keepUri() {
    int bracket = find('<', from);
    return bracket < to ? narrow(bracket + 1, to).keepBefore('>') : keepBefore(';');
  }

  /** The user part of a URI, without a password; empty if there is none. */
  public Span user() {
    int at = find('@', from);
    return at < to ? trimmed(bytes, from, at).keepAfter(':').keepBefore(':') : EMPTY;
  }

  /** The host and port of a URI, as they are written. */
  public Span hostPort() {
    int at = find('@', from);
    return (at < to ? trimmed(bytes, at + 1, to) : after(':')).keepBefore(';').keepBefore('?');
  }

  /** The parameters, each from its semicolon to its end. */
  public List<Span> parameters() {
    List<Span> parameters = new ArrayList<>(4);
    for (int at = find(';', from); at < to; ) {
      int end = endAt(';', at + 1);
      parameters.add(new Span(bytes, at, end));
      at = end;
    }
    return parameters;
  }

  /** Whether this, one of {@link #parameters}, has the given name. */
  public boolean isNamed(String name) {
    return isNamed(name, from);
  }

  private boolean isNamed(String name, int semicolon) {
    int first = Delimiters.pastSpace(bytes, semicolon + 1, to);
    return Delimiters.endOfName(bytes, first, to) - first == name.length()
        && matches(bytes, first, name);
  }

  /** The value of a parameter: empty if it has none, null if it is absent. */
  public @Nullable Span parameter(String name) {
    int at = findParameter(name);
    return at < to ? twin().keepValueAt(at) : null;
  }

  public boolean hasParameter(String name) {
    return findParameter(name) < to;
  }

  /** Narrows this to the value of a parameter, or to nothing. */
  Span keepParameter(String name) {
    int at = findParameter(name);
    return at < to ? keepValueAt(at) : narrow(to, to);
  }

  private Span keepValueAt(int semicolon) {
    return narrow(semicolon, endAt(';', semicolon + 1)).keepAfter('=');
  }

  private int findParameter(String name) {
    int at = find(';', from);
    while (at < to && !isNamed(name, at)) {
      at = find(';', at + 1);
    }
    return at;
  }

  /** Whether this is one item of a list, with every quote and angle bracket closed. */
  boolean isSingleValue() {
    return !isEmpty() && find(',', from) == to;
  }

  /** See {@link Delimiters#find}. */
  int find(char delimiter, int start) {
    return Delimiters.find(delimiter, bytes, start, to);
  }

  /** The same, but never beyond {@code to}. */
  int endAt(char delimiter, int start) {
    return Math.min(to, find(delimiter, start));
  }

  /** One character for each byte, so that the text can be written back unchanged. */
  @Override
  public String toString() {
    return new String(bytes, from, length(), StandardCharsets.ISO_8859_1);
  }
}
