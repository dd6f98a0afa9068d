package org.sipweir.internal.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.regex.Pattern;

/** A message with gaps, filled without making garbage that would be counted as the engine's. */
final class Template {
  static final char BRANCH = '$';
  static final char TOKEN = '~';
  static final char TARGET = '^';

  private final int[] starts = new int[128];
  private final int[] lengths = new int[128];
  private final byte[] bytes;
  private final int[] numbers;

  /** The gaps: eight of # for the call's number, and one run of each of the characters above. */
  Template(String text) {
    String wire = text.replace("\n", "\r\n");
    bytes = wire.getBytes(ISO_8859_1);
    numbers = Pattern.compile("#{8}").matcher(wire).results().mapToInt(m -> m.start()).toArray();
    for (char gap : new char[] {BRANCH, TOKEN, TARGET}) {
      starts[gap] = wire.indexOf(gap);
      lengths[gap] = wire.lastIndexOf(gap) + 1 - starts[gap];
    }
  }

  Template fill(char gap, byte[] source, int at) {
    System.arraycopy(source, at, bytes, starts[gap], lengths[gap]);
    return this;
  }

  /** The same array each time, as a socket would deliver. */
  byte[] of(int call) {
    for (int at : numbers) {
      for (int i = 0; i < 8; i++) {
        bytes[at + i] = (byte) ('a' + (call >>> (4 * i) & 15));
      }
    }
    return bytes;
  }
}
