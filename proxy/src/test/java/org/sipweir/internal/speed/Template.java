package org.sipweir.internal.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.regex.Pattern;

/** A message with gaps, filled without making garbage that would be counted as the engine's. */
final class Template {
  static final char BRANCH = '$';
  static final char TOKEN = '~';
  static final char TARGET = '^';

  private final String wire;
  private final byte[] bytes;
  private final int[] numbers;

  /** The gaps: eight of # for the call's number, and one run of each of the characters above. */
  Template(String text) {
    wire = text.replace("\n", "\r\n");
    bytes = wire.getBytes(ISO_8859_1);
    numbers = Pattern.compile("#{8}").matcher(wire).results().mapToInt(m -> m.start()).toArray();
  }

  Template fill(char gap, byte[] source, int at) {
    int start = wire.indexOf(gap);
    System.arraycopy(source, at, bytes, start, wire.lastIndexOf(gap) + 1 - start);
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
