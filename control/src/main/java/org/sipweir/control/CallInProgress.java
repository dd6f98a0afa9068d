package org.sipweir.control;

/**
 * One call's place among a backend's calls in progress, from its INVITE to its end. Reports that
 * come after the end are ignored.
 */
public final class CallInProgress {
  private final Backend backend;
  private final long beganNanos;
  private boolean counted = true;
  private boolean ended;

  CallInProgress(Backend backend, long nowNanos) {
    this.backend = backend;
    beganNanos = nowNanos;
  }

  /**
   * Stands for a call that was begun and has not ended. A program with very many calls can keep
   * these three values in place of the object, which then need not outlive any one report.
   *
   * @param beganNanos what {@link Backend#beginCall} was given
   * @param vanished whether {@link #onVanished} has been reported
   */
  public static CallInProgress resume(Backend backend, long beganNanos, boolean vanished) {
    var call = new CallInProgress(backend, beganNanos);
    call.counted = !vanished;
    return call;
  }

  /** The backend that has the call. */
  public Backend backend() {
    return backend;
  }

  /** A provisional response has named the server itself as the other end of the call. */
  public void onRingingAtServer() {
    backend.controller.observer.calls().onRingingAtServer();
  }

  /** The call was answered, or has early media. */
  public void onAnswered(Media media) {
    if (!ended) {
      backend.controller.observer.calls().onAnswered(media, false);
    }
  }

  /**
   * As {@link #onAnswered} with {@link Media#SERVER}, when that is known for a fact: the server is
   * Asterisk or FreeSWITCH, say. Its limit on calls then needs no {@link PoolListener#probeShallow
   * proof}.
   */
  public void onAnsweredByKnownServer() {
    if (!ended) {
      backend.controller.observer.calls().onAnswered(Media.SERVER, true);
    }
  }

  /**
   * The call is over: its BYE has been answered.
   *
   * @param endedNanos best the instant at which that BYE came. Calls are paced by their length,
   *     which should not have an overloaded server's delay in it.
   */
  public void onEnded(long endedNanos) {
    end(true, endedNanos);
  }

  /**
   * The call is over and was never answered: it was challenged, turned down or cancelled. {@link
   * #onEnded} serves too, but many such calls then make the others seem short.
   */
  public void onFailed(long nowNanos) {
    end(false, nowNanos);
  }

  /** The call is taken to be over, though nobody saw it end. If it ends after all, report that. */
  public void onVanished() {
    if (counted) {
      counted = false;
      backend.onCallGone();
    }
  }

  private void end(boolean answered, long endedNanos) {
    onVanished();
    if (!ended) {
      ended = true;
      backend.controller.observer.calls().onTimed(answered, Math.max(0, endedNanos - beganNanos));
    }
  }
}
