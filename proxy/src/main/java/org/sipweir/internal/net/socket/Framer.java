package org.sipweir.internal.net.socket;

import java.util.Arrays;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;

/**
 * Cuts a byte stream into messages (RFC 3261 section 18.3) and pings (RFC 5626 section 4.4.1).
 *
 * <p>It takes time linear in the number of bytes, however they are split. Between messages it holds
 * no memory.
 */
final class Framer implements Framing {
  private enum State {
    BETWEEN,
    HEAD,
    BODY,
    /** Passing over the body of a message that is too large. */
    SKIP,
    /** The next message's start cannot be told, so the stream is of no more use. */
    BROKEN
  }

  private static final byte[] EMPTY = {};
  private static final int CRLF_CRLF = 0x0d0a_0d0a;

  private final Sink sink;
  private final Scanner scanner;
  private final byte[] scratch;
  private State state = State.BETWEEN;
  private byte[] held = EMPTY;
  private int heldLength;

  /** The last four bytes of a head, or of the gap before one. */
  private int tail;

  private int bodyLeft;
  private long begun;

  /**
   * A framer that borrows from its loop while it is fed.
   *
   * @param scratch where a message that fits is put to be scanned
   */
  Framer(Sink sink, Scanner scanner, byte[] scratch) {
    this.sink = sink;
    this.scanner = scanner;
    this.scratch = scratch;
  }

  @Override
  public void feed(byte[] bytes, int length, ResourceLimits limits) {
    for (int at = 0; at < length; ) {
      at =
          switch (state) {
            case BETWEEN -> between(bytes, at, length, limits);
            case HEAD -> head(bytes, at, length, limits);
            case BODY, SKIP -> body(bytes, at, length, limits);
            case BROKEN -> length;
          };
    }
  }

  @Override
  public byte[] wrap(byte[] message) {
    return message;
  }

  @Override
  public boolean isBroken() {
    return state == State.BROKEN;
  }

  @Override
  public boolean isInsideMessage() {
    return state != State.BETWEEN && state != State.BROKEN;
  }

  @Override
  public long messagesBegun() {
    return begun;
  }

  @Override
  public int heldBytes() {
    return held.length;
  }

  private int between(byte[] bytes, int at, int length, ResourceLimits limits) {
    if (bytes[at] != '\r' && bytes[at] != '\n') {
      begun++;
      return begin(bytes, at, length, limits);
    }
    tail = tail << 8 | bytes[at];
    if (tail == CRLF_CRLF) {
      tail = 0;
      sink.onPing();
    }
    return at + 1;
  }

  /** Nearly every message is sound and comes in one read, and one scan then finds its end. */
  private int begin(byte[] bytes, int from, int length, ResourceLimits limits) {
    int taken = Math.min(length - from, Math.min(scratch.length, limits.messageBytes()));
    System.arraycopy(bytes, from, scratch, 0, taken);
    SipMessage message = scanner.scan(scratch, taken, limits.headers());
    if (message.defect() != null || message.contentLength() < 0) {
      enter(State.HEAD);
      return from;
    }
    int end = from + message.length();
    emit(message, State.BETWEEN);
    return end;
  }

  private int head(byte[] bytes, int from, int length, ResourceLimits limits) {
    int stop = from + Math.max(0, Math.min(length - from, limits.messageBytes() - heldLength));
    int last = tail;
    for (int at = from; at < stop; at++) {
      last = last << 8 | (bytes[at] & 0xff);
      // Bare line feeds end a head too, so that their sender gets its 400 and is not left waiting.
      if (bytes[at] == '\n' && ((last & 0xffff) == 0x0a0a || (last & 0xff_ffff) == 0x0a_0d0a)) {
        hold(bytes, from, at + 1);
        endOfHead(limits);
        return at + 1;
      }
    }
    tail = last;
    hold(bytes, from, stop);
    if (stop < length) {
      refuse(Defect.TOO_LARGE, State.BROKEN, limits);
    }
    return stop;
  }

  private void endOfHead(ResourceLimits limits) {
    SipMessage head = scanner.scan(held, heldLength, limits.headers());
    bodyLeft = head.contentLength();
    if (bodyLeft < 0) {
      refuse(Defect.CONTENT_LENGTH, State.BROKEN, limits);
    } else if (bodyLeft == 0) {
      emit(head, State.BETWEEN);
    } else if (bodyLeft > limits.messageBytes() - heldLength) {
      refuse(Defect.TOO_LARGE, State.SKIP, limits);
    } else {
      state = State.BODY;
    }
  }

  private int body(byte[] bytes, int from, int length, ResourceLimits limits) {
    int to = from + Math.min(length - from, bodyLeft);
    if (state == State.BODY) {
      hold(bytes, from, to);
    }
    bodyLeft -= to - from;
    if (bodyLeft == 0 && state == State.BODY) {
      emit(scanner.scan(held, heldLength, limits.headers()), State.BETWEEN);
    } else if (bodyLeft == 0) {
      enter(State.BETWEEN);
    }
    return to;
  }

  /** Grows with what has arrived, never with what a Content-Length promises. */
  private void hold(byte[] bytes, int from, int to) {
    int needed = heldLength + to - from;
    if (needed > held.length) {
      int most = state == State.BODY ? heldLength + bodyLeft : Integer.MAX_VALUE;
      held = Arrays.copyOf(held, Math.max(needed, Math.min(most, 2 * held.length)));
    }
    System.arraycopy(bytes, from, held, heldLength, to - from);
    heldLength = needed;
  }

  private void refuse(Defect defect, State next, ResourceLimits limits) {
    emit(scanner.scanRefused(held, heldLength, limits.headers(), defect), next);
  }

  private void emit(SipMessage message, State next) {
    enter(next);
    sink.onMessage(message);
  }

  private void enter(State next) {
    state = next;
    held = EMPTY;
    heldLength = 0;
    tail = 0;
  }
}
