package org.sipweir.control;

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

  private final Backend backend;
  private boolean open = true;

  Ticket(Backend backend) {
    this.backend = backend;
    backend.backlog++;
  }

  /** What was decided when the ticket was issued. */
  public Verdict verdict() {
    return Verdict.SEND;
  }

  /** The backend that the request is for. */
  public Backend backend() {
    return backend;
  }

  /** A 100 came. */
  public void onTrying(long nowNanos) {}

  /** A response other than 100 came. Report the first one and the final one. */
  public void onAnswer(int status, Hint hint, long nowNanos) {
    onAbandon(nowNanos);
  }

  /**
   * The port was closed or the connection failed. For new work, {@link Request#failOver} or {@link
   * Request#fail} is called before this returns. Any other ticket just closes.
   */
  public void onTransportError(long nowNanos) {
    onAbandon(nowNanos);
  }

  /** The request timed out, or was cancelled while held. */
  public void onAbandon(long nowNanos) {
    if (open) {
      open = false;
      backend.backlog--;
    }
  }

  /** Timer A or E has fired: whether to send the copy. The timers run on either way. */
  public boolean mayResend(long nowNanos) {
    return true;
  }
}
