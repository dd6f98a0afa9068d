package org.sipweir.control.internal.decide;

import java.util.EnumMap;
import java.util.Map;
import org.sipweir.control.Mode;
import org.sipweir.control.Thresholds;
import org.sipweir.control.internal.util.Time;

/**
 * A server's mode, with the time spent in each. Whichever pool sees the backlog cross a threshold
 * switches it, and only a switch takes the lock.
 */
@SuppressWarnings("EnumOrdinal") // never stored or sent
public final class ModeSwitch {
  private final long[] nanos = new long[Mode.values().length];
  private volatile Mode mode = Mode.NORMAL;
  private long since;
  private long onsets;

  /** A switch in the normal mode. */
  public ModeSwitch(long now) {
    since = now;
  }

  /** The present mode. */
  public Mode mode() {
    return mode;
  }

  /** How often overload has started. */
  public synchronized long onsets() {
    return onsets;
  }

  /** The seconds in each mode, up to the last {@link #enter}. */
  public synchronized Map<Mode, Double> seconds() {
    var seconds = new EnumMap<Mode, Double>(Mode.class);
    for (Mode each : Mode.values()) {
      seconds.put(each, Time.seconds(nanos[each.ordinal()]));
    }
    return seconds;
  }

  /** Books the time spent in the present mode so far. */
  public synchronized void book(long now) {
    nanos[mode.ordinal()] += Math.max(0, now - since);
    since = Math.max(since, now);
  }

  /** Moves to the mode that the rule gives for this backlog, and returns it. */
  Mode follow(Rule rule, int backlog, Thresholds thresholds, long now) {
    Mode next = rule.next(mode, backlog, thresholds);
    if (next != mode) {
      enter(next, now);
    }
    return next;
  }

  private synchronized void enter(Mode next, long now) {
    book(now);
    onsets += mode == Mode.NORMAL && next != Mode.NORMAL ? 1 : 0;
    mode = next;
  }
}
