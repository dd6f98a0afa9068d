package org.sipweir.internal.net.udp;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Assembles a classic BPF program (linux/filter.h). It has an accumulator A and an index X, reads
 * the packet in network order, and jumps only forward. A read past the packet's end returns 0.
 */
final class Bpf {
  static final int INSTRUCTION_BYTES = 8;

  /** A is the word at k. */
  static final int LOAD = 0x20;

  /** A is the word at X + k. */
  static final int LOAD_INDEXED = 0x40;

  static final int SET_X = 0x01;
  static final int A_TO_X = 0x07;
  static final int X_TO_A = 0x87;
  static final int ADD = 0x04;
  static final int ADD_X = 0x0c;
  static final int MULTIPLY = 0x24;
  static final int OR = 0x44;
  static final int SHIFT_RIGHT = 0x74;
  static final int MODULO = 0x94;
  static final int RETURN_A = 0x16;

  /** Where {@link #LOAD} finds the IP header, and a random number. */
  static final int IP_HEADER = -0x10_0000;

  static final int RANDOM = -0x1000 + 56;

  private static final int JUMP = 0x05;
  private static final int IF_EQUAL = 0x15;

  /** A place that is jumped to. */
  static final class Label {
    private final List<Integer> jumps = new ArrayList<>();
  }

  private record Instruction(int code, int skipIfTrue, int skipIfFalse, int k) {}

  private final List<Instruction> program = new ArrayList<>();

  Bpf op(int code, int k) {
    program.add(new Instruction(code, 0, 0, k));
    return this;
  }

  Bpf op(int code) {
    return op(code, 0);
  }

  Bpf jump(Label to) {
    to.jumps.add(program.size());
    return op(JUMP);
  }

  /** In two steps, since a condition's own jump spans at most 255 instructions. */
  Bpf jumpIf(int equalTo, Label to) {
    program.add(new Instruction(IF_EQUAL, 0, 1, equalTo));
    return jump(to);
  }

  Bpf jumpUnless(int equalTo, Label to) {
    program.add(new Instruction(IF_EQUAL, 1, 0, equalTo));
    return jump(to);
  }

  /** Puts a label here, after all the jumps to it. */
  Bpf place(Label label) {
    for (int from : label.jumps) {
      program.set(from, new Instruction(JUMP, 0, 0, program.size() - from - 1));
    }
    return this;
  }

  int length() {
    return program.size();
  }

  /** Writes an array of {@code struct sock_filter}. */
  void writeTo(ByteBuffer to) {
    for (Instruction each : program) {
      to.putShort((short) each.code).put((byte) each.skipIfTrue).put((byte) each.skipIfFalse);
      to.putInt(each.k);
    }
  }
}
