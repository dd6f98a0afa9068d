package org.sipweir.control;

import org.jspecify.annotations.Nullable;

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

  /** Where the request is thought to be. {@link Backlog} explains the inferences. */
  enum State {
    NEW,
    HELD,
    /** In the backlog, with no response. */
    UNHEARD,
    /** In the backlog, with a 100. */
    TRYING,
    PRESUMED,
    RINGING,
    NEWLY_LOST,
    LOST,
    /** A probe on its way. Probes stay out of the backlog, as some servers ignore them. */
    PROBING,
    /** Worked off, but without a final response. */
    ANSWERED,
    CLOSED
  }

  static final int CALL_LANE = 0;

  /** The lane of BYEs and the like, which servers often queue apart from new requests. */
  static final int DIALOG_LANE = 3;

  final Work kind;

  /** Whether this is new work or a probe. */
  final boolean fresh;

  /** Requests of one lane are expected to be answered in order. */
  final int lane;

  /** Null for a probe, and once nothing more can be asked, so as not to keep the request alive. */
  @Nullable Request request;

  State state = State.NEW;
  Verdict verdict = Verdict.SEND;
  long sentAt;

  /** When it last joined the backlog. */
  long queuedAt;

  /** The round trip of the request that showed this one to be past the queue; 0 if none has. */
  long witnessTrip;

  boolean drained;
  boolean copied;
  boolean copyWithheld;
  @Nullable Ticket previous;
  @Nullable Ticket next;

  private final Backend backend;
  private final boolean probe;

  Ticket(Backend backend, Work kind, boolean fresh, @Nullable Request request) {
    this.backend = backend;
    this.kind = kind;
    this.fresh = fresh;
    this.request = request;
    probe = request == null;
    lane =
        switch (kind) {
          case CALL -> CALL_LANE;
          case REGISTER -> 1;
          case OTHER -> fresh ? 2 : DIALOG_LANE;
        };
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

  boolean isProbe() {
    return probe;
  }

  boolean isLost() {
    return state == State.LOST || state == State.NEWLY_LOST;
  }

  /** Whether it was sent and has had no response. */
  boolean isUnheard() {
    return state == State.UNHEARD || state == State.PROBING || isLost();
  }
}
