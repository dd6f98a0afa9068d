package org.sipweir.control;

import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.observe.Departure;
import org.sipweir.control.internal.observe.Witness;

/**
 * One request's place in a backend's backlog. Report what becomes of the request here. Reports may
 * repeat and may come after the ticket has closed; those are ignored.
 */
public final class Ticket {
  /** What to do with the request when its ticket is issued. */
  public enum Verdict {
    /** Send it now. */
    SEND,
    /** Keep it until {@link Request#send} is called. */
    HOLD,
    /** Forget it without an answer, so that its sender repeats it. */
    DROP
  }

  /** What has become of the request. */
  enum State {
    HELD,
    /** Sent, with no response. */
    UNHEARD,
    /** With a 100 and no other response. */
    TRYING,
    /** A probe on its way. */
    PROBING,
    /** With a provisional response other than 100. */
    ANSWERED,
    CLOSED;

    boolean isOpen() {
      return isUnanswered() || this == ANSWERED;
    }

    boolean isUnanswered() {
      return this == UNHEARD || this == TRYING;
    }
  }

  final Work kind;

  /** Whether this is new work or a probe. */
  final boolean fresh;

  /** Null for a probe, and once nothing more can be asked, so as not to keep the request alive. */
  @Nullable Request request;

  State state = State.CLOSED;
  Verdict verdict = Verdict.SEND;
  Departure departure = Departure.NONE;

  /** Whether the backlog is waiting for its first response, even if it is overtaken. */
  boolean mayStraggle;

  /** Whether it is in the backlog until it is answered or overtaken. */
  boolean counted;

  /** Its departure, or that of its last copy. */
  Departure latest = Departure.NONE;

  boolean copyOwed;

  @Nullable Ticket previous;
  @Nullable Ticket next;

  private final Backend backend;

  Ticket(Backend backend, Work kind, boolean fresh, @Nullable Request request) {
    this.backend = backend;
    this.kind = kind;
    this.fresh = fresh;
    this.request = request;
  }

  /** What was decided when the ticket was issued. */
  public Verdict verdict() {
    return verdict;
  }

  /** The backend that the request is for. */
  public Backend backend() {
    return backend;
  }

  /** A 100 came. */
  public void onTrying(long nowNanos) {
    backend.onTrying(this, nowNanos);
  }

  /** A response other than 100 came. Report the first one and the final one. */
  public void onAnswer(int status, Hint hint, long nowNanos) {
    backend.onAnswer(this, status, hint, nowNanos);
  }

  /**
   * The port was closed or the connection failed. For new work that has had no response, {@link
   * Request#failOver} or {@link Request#fail} is called before this returns. Any other ticket just
   * closes.
   */
  public void onTransportError(long nowNanos) {
    backend.onTransportError(this, nowNanos);
  }

  /** The request timed out, or was cancelled while held. */
  public void onAbandon(long nowNanos) {
    backend.onAbandon(this, nowNanos);
  }

  /** Timer A or E has fired: whether to send the copy. The timers run on either way. */
  public boolean mayResend(long nowNanos) {
    return backend.mayResend(this, nowNanos);
  }

  /**
   * Whether the request is held, or still in the queue of a server that is working through it. Ask
   * when a BYE times out, and if so give it more time: the server would keep its call for good.
   */
  public boolean awaitsTurn(long nowNanos) {
    return backend.awaitsTurn(this, nowNanos);
  }

  /**
   * Gives up this object, but not the place of a request that has had a response. A program with
   * very many ringing calls can keep the numbers instead, and {@link #resume} at the next report.
   * Nothing more is asked of the {@link Request}, and it is not to be resent.
   *
   * @param out is given a few numbers, which mean something to this process alone
   * @throws IllegalStateException if the request is still held, or has had no response
   */
  @SuppressWarnings("EnumOrdinal")
  public void suspend(LongConsumer out) {
    if (state == State.HELD || state == State.UNHEARD) {
      throw new IllegalStateException("the backend may still have to call the request");
    }
    out.accept(kind.ordinal());
    out.accept(fresh ? 1 : 0);
    out.accept(state.ordinal());
    out.accept(counted ? 1 : 0);
    write(departure, out);
    write(latest, out);
    state = State.CLOSED;
    request = null;
  }

  /** Takes the place of a ticket of this backend's, from what {@link #suspend} gave. Once only. */
  @SuppressWarnings("EnumOrdinal")
  public static Ticket resume(Backend backend, LongSupplier in) {
    var ticket =
        new Ticket(backend, Work.values()[(int) in.getAsLong()], in.getAsLong() != 0, null);
    ticket.state = State.values()[(int) in.getAsLong()];
    ticket.counted = in.getAsLong() != 0;
    ticket.departure = read(in);
    ticket.latest = read(in);
    return ticket;
  }

  private static void write(Departure departure, LongConsumer out) {
    out.accept(departure.position());
    out.accept(departure.newWork());
    out.accept(departure.ahead());
    out.accept(departure.sentAt());
  }

  private static Departure read(LongSupplier in) {
    return new Departure(in.getAsLong(), in.getAsLong(), (int) in.getAsLong(), in.getAsLong());
  }

  /** The kind of witness that its first response other than 100 is. */
  Witness witness() {
    if (state == State.PROBING) {
      return Witness.PROBE;
    }
    return switch (kind) {
      case CALL -> state == State.TRYING ? Witness.CALLEE : Witness.PROMPT_ANSWER;
      case REGISTER -> Witness.REGISTRAR;
      case OTHER -> fresh ? Witness.OUT_OF_DIALOG : Witness.IN_DIALOG;
    };
  }
}
