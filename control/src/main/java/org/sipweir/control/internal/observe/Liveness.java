package org.sipweir.control.internal.observe;

/** Signs of a server's life. All the pools of a group share one, under its lock. */
public final class Liveness {
  /** So many probes in a row are not all lost, nor all waiting in a server that still answers. */
  private static final int IGNORED_PROBES = 32;

  /** One or two answers may come from a server that is just back, ahead of that to a probe. */
  private static final int ANSWERS_BESIDE = 3;

  /**
   * The instants of the latest signs; 0 for never.
   *
   * @param asked new work sent since the previous reading, copies included
   * @param heardAt when new work or a probe got a response
   * @param progressedAt when the server showed that it is working through older requests
   * @param unreachableAt when its port was found closed
   */
  public record Reading(
      int asked, long heardAt, long progressedAt, long unreachableAt, boolean answersProbes) {}

  private int asked;
  private long heardAt;
  private long progressedAt;
  private long unreachableAt;
  private boolean answersProbes;
  private int probesInVain;
  private int answersBeside;

  /** Something was sent that a live server would answer. */
  public synchronized void onAsked() {
    asked++;
  }

  /** A probe was sent, which proves nothing of a server that does not answer them. */
  public synchronized void onProbed() {
    asked += answersProbes ? 1 : 0;
    probesInVain += answersProbes ? 1 : 0;
  }

  /** New work or a probe got a response. */
  public synchronized void onHeard(boolean probe, long now) {
    heardAt = now;
    if (probe) {
      answersProbes = true;
      probesInVain = 0;
      answersBeside = 0;
    } else {
      onOtherAnswer();
    }
  }

  /** A request of an admitted call was answered in its turn. */
  public synchronized void onProgress(long now) {
    progressedAt = now;
    onOtherAnswer();
  }

  /** The port was found closed. */
  public synchronized void onUnreachable(long now) {
    unreachableAt = now;
  }

  /** Ends a period. */
  public synchronized Reading read() {
    var reading = new Reading(asked, heardAt, progressedAt, unreachableAt, answersProbes);
    asked = 0;
    return reading;
  }

  private void onOtherAnswer() {
    if (answersProbes && probesInVain >= IGNORED_PROBES) {
      answersProbes = ++answersBeside < ANSWERS_BESIDE;
    }
  }
}
