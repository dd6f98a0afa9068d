package org.sipweir.internal.tools.demo;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** What the callers have seen. Thread-safe. */
final class Scoreboard {
  /** A caller who has heard nothing by now has given up. */
  static final int PATIENCE_MS = 2000;

  /**
   * The calls of some span of time.
   *
   * @param setUpMs the delay of each answer
   */
  record Score(int offered, int refused, int ended, List<Long> setUpMs) {
    int answered() {
      return setUpMs.size();
    }

    long inTime() {
      return setUpMs.stream().filter(delay -> delay <= PATIENCE_MS).count();
    }

    String medianSetUp() {
      return setUpMs.isEmpty()
          ? "-"
          : setUpMs.stream().sorted().toList().get(answered() / 2) + " ms";
    }

    Score since(Score earlier) {
      return new Score(
          offered - earlier.offered,
          refused - earlier.refused,
          ended - earlier.ended,
          setUpMs.subList(earlier.answered(), answered()));
    }
  }

  private final List<Long> setUpMs = new ArrayList<>();
  private int offered;
  private int refused;
  private int ended;

  synchronized void onOffered() {
    offered++;
  }

  synchronized void onAnswered(long delayMs) {
    setUpMs.add(delayMs);
  }

  synchronized void onRefused() {
    refused++;
    notifyAll();
  }

  synchronized void onEnded() {
    ended++;
    notifyAll();
  }

  /** Everything since the start. */
  synchronized Score score() {
    return new Score(offered, refused, ended, List.copyOf(setUpMs));
  }

  /** Waits, no longer than the limit, until every call has been refused or has ended. */
  synchronized void awaitQuiet(Duration limit) throws InterruptedException {
    long deadline = System.nanoTime() + limit.toNanos();
    while (refused + ended < offered && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }
}
