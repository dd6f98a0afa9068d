package org.sipweir.internal.net.udp;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * Assembles a classic BPF program (linux/filter.h). It has an accumulator A and an index X, reads
 * the packet in network order, and jumps only forward. A read past the packet's end ends it with 0.
 */
final class Bpf {
  /** A is the word at k. */
  static final int LOAD = 0x20;

  /** A is the word at X + k. */
  static final int LOAD_INDEXED = 0x40;

  static final int SET_A = 0x00;
  static final int LENGTH_TO_X = 0x81;
  static final int SET_X = 0x01;
  static final int A_TO_X = 0x07;
  static final int X_TO_A = 0x87;
  static final int ADD = 0x04;
  static final int ADD_X = 0x0c;
  static final int MULTIPLY = 0x24;
  static final int OR = 0x44;
  static final int AND = 0x54;
  static final int SHIFT_RIGHT = 0x74;
  static final int MODULO = 0x94;
  static final int RETURN_A = 0x16;

  /** Where {@link #LOAD} finds the IP header, and a random number. */
  static final int IP_HEADER = -0x10_0000;

  static final int RANDOM = -0x1000 + 56;

  private static final int JUMP = 0x05;
  private static final int IF_EQUAL = 0x15;
  private static final int IF_OVER_X = 0x2d;

  /** A place that is jumped to. */
  static final class Label {
    private final List<Integer> jumps = new ArrayList<>();
  }

  private long[] program = new long[64];
  private int length;

  Bpf op(int code, int k) {
    return add(code, 0, 0, k);
  }

  Bpf op(int code) {
    return op(code, 0);
  }

  Bpf jump(Label to) {
    to.jumps.add(length);
    return op(JUMP);
  }

  /** In two steps, since a condition's own jump spans at most 255 instructions. */
  Bpf jumpIf(int equalTo, Label to) {
    return add(IF_EQUAL, 0, 1, equalTo).jump(to);
  }

  Bpf jumpUnless(int equalTo, Label to) {
    return add(IF_EQUAL, 1, 0, equalTo).jump(to);
  }

  /** In one step, to a place within that span. */
  Bpf skipIf(int equalTo, Label near) {
    near.jumps.add(length);
    return op(IF_EQUAL, equalTo);
  }

  /** The same if A is more than X. */
  Bpf skipIfOverX(Label near) {
    near.jumps.add(length);
    return op(IF_OVER_X);
  }

  /** Puts a label here, after all the jumps to it. */
  Bpf place(Label label) {
    for (int from : label.jumps) {
      long skip = length - from - 1L;
      program[from] |= program[from] == JUMP ? skip << 32 : Objects.checkIndex(skip, 256L) << 16;
    }
    return this;
  }

  /** Adds a part whose labels have all been placed. */
  Bpf append(Bpf part) {
    program = Arrays.copyOf(program, program.length + part.length);
    System.arraycopy(part.program, 0, program, length, part.length);
    length += part.length;
    return this;
  }

  /** Each is a {@code struct sock_filter} on a little-endian machine. */
  long[] instructions() {
    return Arrays.copyOf(program, length);
  }

  private Bpf add(int code, int skipIfTrue, int skipIfFalse, int k) {
    if (length == program.length) {
      program = Arrays.copyOf(program, 2 * length);
    }
    program[length++] = code | (long) skipIfTrue << 16 | (long) skipIfFalse << 24 | (long) k << 32;
    return this;
  }
}
