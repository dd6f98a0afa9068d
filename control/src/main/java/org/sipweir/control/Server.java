package org.sipweir.control;

import java.util.concurrent.atomic.AtomicLong;

/**
 * All that the pools of a group share about one server. Nothing here takes a lock:
 *
 * <ul>
 *   <li>each pool writes only its own {@link Tally};
 *   <li>the first pool runs the {@link Governor}, which reads the tallies and writes the {@link
 *       Plan};
 *   <li>whichever pool sees the summed backlog cross a threshold switches the mode, by one
 *       compare-and-set.
 * </ul>
 */
final class Server {
  private static final Mode[] MODES = Mode.values();

  final String name;
  final Tally[] tallies;
  final Plan plan = new Plan();
  final Instructions instructions = new Instructions();
  final Governor governor;

  volatile double weight = 1;
  volatile int priority;
  volatile boolean draining;

  /** How many pools have this server; guarded by the group. */
  int users;

  /** The mode in the low two bits, and the instant at which it began in the others. */
  private final AtomicLong modeSince;

  Server(String name, int pools, long now) {
    this.name = name;
    tallies = new Tally[pools];
    for (int i = 0; i < pools; i++) {
      tallies[i] = new Tally();
    }
    modeSince = new AtomicLong(now & ~3L);
    governor = new Governor(this, now);
  }

  int backlog() {
    int sum = 0;
    for (Tally tally : tallies) {
      sum += tally.backlog();
    }
    return sum;
  }

  int held() {
    int sum = 0;
    for (Tally tally : tallies) {
      sum += tally.held();
    }
    return sum;
  }

  long sum(Count count) {
    long sum = 0;
    for (Tally tally : tallies) {
      sum += tally.get(count);
    }
    return sum;
  }

  long greatest(Mark mark) {
    long greatest = 0;
    for (Tally tally : tallies) {
      greatest = Math.max(greatest, tally.get(mark));
    }
    return greatest;
  }

  long admitted(Work kind) {
    long sum = 0;
    for (Tally tally : tallies) {
      sum += tally.outcomes.admitted(kind);
    }
    return sum;
  }

  long refused(Work kind) {
    long sum = 0;
    for (Tally tally : tallies) {
      sum += tally.outcomes.refused(kind);
    }
    return sum;
  }

  long rejections(Work kind, boolean explicit) {
    long sum = 0;
    for (Tally tally : tallies) {
      sum += tally.rejections(kind, explicit);
    }
    return sum;
  }

  Mode mode() {
    return MODES[(int) (modeSince.get() & 3)];
  }

  /** Moves to the mode that {@code backlog} calls for, and books the change in {@code own}. */
  Mode switchMode(Rule rule, int backlog, Tally own, long now) {
    long state = modeSince.get();
    Mode mode = MODES[(int) (state & 3)];
    Mode next = rule.next(mode, backlog, plan.thresholds);
    if (next != mode) {
      book(state, next, own, now);
    }
    return next;
  }

  /** Books the time spent in the present mode so far. */
  void bookModeTime(Tally own, long now) {
    long state = modeSince.get();
    book(state, MODES[(int) (state & 3)], own, now);
  }

  private void book(long state, Mode next, Tally own, long now) {
    long since = state & ~3L;
    long until = Math.max(since, now & ~3L);
    if (modeSince.compareAndSet(state, until | next.index)) {
      Mode mode = MODES[(int) (state & 3)];
      own.addNanosIn(mode, until - since);
      if (mode == Mode.NORMAL && next != Mode.NORMAL) {
        own.add(Count.ONSETS, 1);
      }
    }
  }
}
