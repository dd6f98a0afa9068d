package org.sipweir.control.internal.observe;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.sipweir.control.Mode;
import org.sipweir.control.internal.util.Time;

/**
 * Where the pools of a group report what they see of one server. Any pool reports; one thread calls
 * {@link #read}.
 */
public final class Observer {
  private final Backlog backlog = new Backlog();
  private final CallCount calls = new CallCount();
  private final Liveness liveness = new Liveness();
  private final Instructions instructions = new Instructions();
  private final List<ShallowTrip> shallowTrips = new ArrayList<>();
  private final Outcomes[] outcomes;
  private Outcomes before = new Outcomes();
  private long onsetsBefore;
  private long readAt;

  /** An observer for so many pools. */
  public Observer(int pools, long now) {
    outcomes = new Outcomes[pools];
    Arrays.setAll(outcomes, pool -> new Outcomes());
    readAt = now;
  }

  public Backlog backlog() {
    return backlog;
  }

  public CallCount calls() {
    return calls;
  }

  public Liveness liveness() {
    return liveness;
  }

  public Instructions instructions() {
    return instructions;
  }

  /** A shallow probe has been answered. */
  public synchronized void onShallowTrip(ShallowTrip trip) {
    shallowTrips.add(trip);
  }

  /** The counts that one pool writes. */
  public Outcomes outcomes(int pool) {
    return outcomes[pool];
  }

  /** A copy of the counts of all pools together. */
  public Outcomes totals() {
    return Outcomes.sum(outcomes);
  }

  /** How often something has happened so far, in all pools together. */
  public long count(Event event) {
    long sum = 0;
    for (Outcomes each : outcomes) {
      sum += each.count(event);
    }
    return sum;
  }

  /** Ends a tick, in the given mode and with so many onsets of overload so far. */
  public Observation read(Mode mode, long onsets, long now) {
    double seconds = Time.seconds(Math.max(0, now - readAt));
    var seen =
        new Observation(
            now,
            seconds,
            backlog.read(seconds, now),
            takeShallowTrips(),
            calls.read(),
            liveness.read(),
            totals(),
            before,
            onsets - onsetsBefore,
            onsets > onsetsBefore || mode != Mode.NORMAL,
            instructions.isGuarded(now));
    readAt = now;
    before = seen.totals();
    onsetsBefore = onsets;
    return seen;
  }

  private synchronized List<ShallowTrip> takeShallowTrips() {
    List<ShallowTrip> taken = List.copyOf(shallowTrips);
    shallowTrips.clear();
    return taken;
  }
}
