package org.sipweir.internal.net.udp;

import java.util.List;
import org.sipweir.internal.net.udp.Bpf.Label;
import org.sipweir.internal.sip.message.OwnTag;

/**
 * Writes the program by which the kernel chooses among the sockets of one port. In the order of
 * binding, those are an ordinary socket for each loop, a flood socket for each, and a socket for
 * each that takes the ACKs of sipweir's own responses.
 *
 * <p>A sender's datagrams all go to one ordinary socket, and so keep their order. Under a {@link
 * Diversion}, a request that may be new work goes to any flood socket, unless it may be an
 * emergency call. The program drops nothing: a flood overflows its own sockets, and only those.
 *
 * <p>At other times an ACK that has an {@link OwnTag} goes to any socket for those. Nobody waits
 * for it, so it need not wake a loop, which in an overload would be every second wake-up.
 *
 * <p>A program has no loops, so a search through the headers is written out in full. That takes
 * about 100 KiB of net.core.optmem_max. Without it, a diverted source's re-INVITEs and answers to
 * challenges queue with its flood.
 */
final class SteeringProgram {
  private static final List<String> NEW_WORK =
      List.of("INVITE", "REGISTER", "SUBSCRIBE", "MESSAGE", "PUBLISH");

  /** What fits in the kernel's 4,096 instructions. */
  private static final int SEARCHED_BYTES = 864;

  /** Shorter than from one tag to the next, since the search leaves a block at its first. */
  private static final int BLOCK_BYTES = 16;

  /** At samples so far apart, one lies wholly within the wave of a tag. */
  private static final int WAVE_STRIDE = OwnTag.WAVE.length() - Integer.BYTES + 1;

  /** As many as a short jump spans. Such an ACK has one Via, so its To is seldom further in. */
  private static final int WAVE_SAMPLES = 51;

  private static final int LOWER_CASE = 0x2020_2020;
  private static final int IPV4_SOURCE = Bpf.IP_HEADER + 12;
  private static final int IPV4_PORTS = Bpf.IP_HEADER + 20;
  private static final int IPV6_SOURCE = Bpf.IP_HEADER + 8;
  private static final int IPV6_PORTS = Bpf.IP_HEADER + 40;

  private static final int FOUND = 2;

  /** Written at the start, since a loop in a flood has no time for it. */
  private static final Bpf SEARCH = search();

  private final Bpf code = new Bpf();
  private final Label ordinary = new Label();
  private final boolean ipv6;

  private SteeringProgram(boolean ipv6) {
    this.ipv6 = ipv6;
  }

  static Bpf of(Diversion diversion, int loops, boolean ipv6, boolean searches) {
    var program = new SteeringProgram(ipv6);
    if (diversion.everyone() || !diversion.sources().isEmpty()) {
      if (!diversion.everyone()) {
        program.requireSource(diversion);
      }
      program.requireNewWork();
      program.spareEmergencies(diversion);
      if (searches) {
        program.code.append(SEARCH).op(Bpf.X_TO_A).jumpIf(FOUND, program.ordinary);
      }
      program.chooseAny(loops, loops);
    } else {
      program.requireOwnAck();
      program.chooseAny(2 * loops, loops);
    }
    program.chooseOrdinary(loops);
    return program.code;
  }

  private void requireOwnAck() {
    var found = new Label();
    var end = new Label();
    code.op(Bpf.LOAD, 0).jumpUnless(word("ACK "), ordinary).op(Bpf.LENGTH_TO_X);
    for (int sample = 1; sample <= WAVE_SAMPLES; sample++) {
      int at = sample * WAVE_STRIDE;
      code.op(Bpf.SET_A, at + Integer.BYTES).skipIfOverX(end).op(Bpf.LOAD, at);
      code.skipIf(word(OwnTag.WAVE), found).skipIf(word(OwnTag.WAVE.substring(1)), found);
    }
    code.place(end).jump(ordinary).place(found);
  }

  private void requireSource(Diversion diversion) {
    var listed = new Label();
    for (long key : diversion.sources()) {
      if (ipv6) {
        var next = new Label();
        code.op(Bpf.LOAD, IPV6_SOURCE).jumpUnless((int) (key >>> 32), next);
        code.op(Bpf.LOAD, IPV6_SOURCE + 4).jumpIf((int) key, listed).place(next);
      } else if (key >> 32 == -1) {
        code.op(Bpf.LOAD, IPV4_SOURCE).jumpIf((int) key, listed);
      }
    }
    code.jump(ordinary).place(listed);
  }

  /** Leaves X at the Request-URI. */
  private void requireNewWork() {
    var found = new Label();
    code.op(Bpf.LOAD, 0);
    for (String method : NEW_WORK) {
      code.op(Bpf.SET_X, method.length() + 1).jumpIf(word(method), found);
    }
    code.jump(ordinary).place(found);
  }

  /** Spares any URN, and any user that begins as an emergency number does. */
  private void spareEmergencies(Diversion diversion) {
    var shortScheme = new Label();
    code.op(Bpf.LOAD_INDEXED, 0).op(Bpf.OR, LOWER_CASE).jumpIf(word("urn:"), ordinary);
    code.jumpUnless(word("sips"), shortScheme).op(Bpf.X_TO_A).op(Bpf.ADD, 1).op(Bpf.A_TO_X);
    code.place(shortScheme).op(Bpf.LOAD_INDEXED, "sip:".length()).op(Bpf.A_TO_X);
    for (String number : diversion.emergencyNumbers()) {
      for (String end :
          number.length() < Integer.BYTES ? List.of("@", ";", ":", " ") : List.of("")) {
        String start = number + end;
        int unused = Byte.SIZE * Math.max(0, Integer.BYTES - start.length());
        code.op(Bpf.X_TO_A).op(Bpf.SHIFT_RIGHT, unused).jumpIf(word(start), ordinary);
      }
    }
  }

  /**
   * Sets X to {@link #FOUND} if the headers have a second tag, and so one in To, or the word
   * "Authorization". Any five bytes hold a word that begins at an even offset. Until then X counts
   * the tags.
   */
  private static Bpf search() {
    var code = new Bpf();
    var end = new Label();
    code.op(Bpf.SET_X, 0);
    for (int block = 0; block < SEARCHED_BYTES; block += BLOCK_BYTES) {
      var tag = new Label();
      var spared = new Label();
      var next = new Label();
      var blankLine = new Label();
      for (int at = block; at < block + BLOCK_BYTES; at += 2) {
        code.op(Bpf.LOAD, at).skipIf(word(";tag"), tag).skipIf(word("tag="), tag);
        code.skipIf(word("oriz"), spared).skipIf(word("riza"), spared);
        code.op(Bpf.AND, 0xff_ffff)
            .skipIf(word("\r\n\r"), blankLine)
            .skipIf(word("\n\r\n"), blankLine);
      }
      code.jump(next).place(tag).op(Bpf.X_TO_A).op(Bpf.SET_X, 1).skipIf(0, next);
      code.place(spared).op(Bpf.SET_X, FOUND).place(blankLine).jump(end).place(next);
    }
    return code.place(end);
  }

  private void chooseAny(int first, int loops) {
    code.op(Bpf.LOAD, Bpf.RANDOM).op(Bpf.MODULO, loops).op(Bpf.ADD, first).op(Bpf.RETURN_A);
  }

  /** By a hash of the sender's address and port. */
  private void chooseOrdinary(int loops) {
    code.place(ordinary).op(Bpf.LOAD, ipv6 ? IPV6_SOURCE + 12 : IPV4_SOURCE).op(Bpf.A_TO_X);
    code.op(Bpf.LOAD, ipv6 ? IPV6_PORTS : IPV4_PORTS).op(Bpf.ADD_X).op(Bpf.MULTIPLY, 0x9e37_79b9);
    code.op(Bpf.SHIFT_RIGHT, 20).op(Bpf.MODULO, loops).op(Bpf.RETURN_A);
  }

  /** Up to the first four characters, as a load reads them. */
  private static int word(String text) {
    int word = 0;
    for (int i = 0; i < Math.min(Integer.BYTES, text.length()); i++) {
      word = word << Byte.SIZE | text.charAt(i);
    }
    return word;
  }
}
