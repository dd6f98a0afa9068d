package org.sipweir.internal.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.regex.Pattern;

/** A message with gaps, filled without making garbage that would be counted as the engine's. */
final class Template {
  static final int BRANCH_LENGTH = 16;

  private final byte[] bytes;
  private final int[] numbers;
  private final int branch;
  private final int token;
  private final int tokenLength;

  /** The gaps: eight of # for the call's number, a run of $ for a branch, one of ~ for a token. */
  Template(String text) {
    String wire = text.replace("\n", "\r\n");
    bytes = wire.getBytes(ISO_8859_1);
    numbers = Pattern.compile("#{8}").matcher(wire).results().mapToInt(m -> m.start()).toArray();
    branch = wire.indexOf('$');
    token = wire.indexOf('~');
    tokenLength = wire.lastIndexOf('~') + 1 - token;
  }

  Template branch(byte[] source, int at) {
    System.arraycopy(source, at, bytes, branch, BRANCH_LENGTH);
    return this;
  }

  Template token(byte[] source, int at) {
    System.arraycopy(source, at, bytes, token, tokenLength);
    return this;
  }

  /** A new array, as a socket would deliver. */
  byte[] of(int call) {
    for (int at : numbers) {
      for (int i = 0; i < 8; i++) {
        bytes[at + i] = (byte) ('a' + (call >>> (4 * i) & 15));
      }
    }
    return bytes.clone();
  }
}
