package org.sipweir.control.internal.estimate;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;

/**
 * Learns which responses of a server move with its load. One that {@link Climb climbs} comes from
 * behind the queue, and one that stays quick while another climbs does not.
 *
 * <p>Until a climb says otherwise, every response is believed, since that refuses the least. The
 * exception is the 100, which is often sent early: it is believed only for want of probes, and only
 * until there is an overload.
 */
final class Witnesses {
  private static final Set<Witness> ALL = Set.of(Witness.values());
  private static final Set<Witness> ALL_BUT_TRYING =
      Set.copyOf(EnumSet.complementOf(EnumSet.of(Witness.TRYING)));

  private final Map<Witness, Climb> climbs = new EnumMap<>(Witness.class);
  private Set<Witness> believed = ALL;
  private final Set<Witness> overruled = EnumSet.noneOf(Witness.class);
  private boolean learned;
  private @Nullable Climb evidence;

  /**
   * Takes in one tick.
   *
   * @param limiting whether the server is known to be the bottleneck
   * @param rise how far a delay must climb to matter
   * @return the climb that has just shown some witness to bypass the queue, if any
   */
  @Nullable Climb update(Observation seen, boolean limiting, long rise) {
    if (!learned) {
      believed = limiting || seen.liveness().answersProbes() ? ALL_BUT_TRYING : ALL;
    }
    Climb overruling = null;
    for (Trip trip : seen.backlog().trips()) {
      Climb climb = climbs.computeIfAbsent(trip.witness(), witness -> new Climb(trip));
      if (climb.add(trip) && climb.isLikely(rise) && weigh(trip.witness(), climb, rise)) {
        overruling = climb;
      }
    }
    if (overruling != null && !overruling.isLikely(rise)) {
      overruling = null; // it fell again within the tick
    }
    if (evidence != null && (!evidence.isLikely(rise) || evidence.isOver(seen.now()))) {
      evidence = null;
    }
    return overruling;
  }

  /** The witnesses that may move the backlog's mark. */
  Set<Witness> believed() {
    return believed;
  }

  /** The climb that shows a queue at present, if there is one. */
  @Nullable Climb evidence() {
    return evidence;
  }

  /** The overload is long gone, and the next may find the server changed. */
  void forget() {
    climbs.clear();
    overruled.clear();
    learned = false;
    evidence = null;
  }

  /** Accepts a climb as evidence unless it is in doubt, and returns whether it overruled others. */
  private boolean weigh(Witness witness, Climb climb, long rise) {
    if (witness == Witness.TRYING && overruled.contains(witness)) {
      return false; // one sent on a timer climbs with the queue, but only to 200 ms
    }
    var next = EnumSet.of(witness);
    for (Witness other : believed) {
      Climb theirs = climbs.get(other);
      if (theirs == null || !theirs.bypasses(climb)) {
        next.add(other);
      }
    }
    boolean overrules = !next.containsAll(believed);
    if (overrules && !climb.isCertain(rise)) {
      return false;
    }
    evidence = climb;
    learned |= witness == Witness.TRYING;
    if (!next.equals(believed)) {
      believed.stream().filter(other -> !next.contains(other)).forEach(overruled::add);
      believed = Set.copyOf(next);
      learned = true;
    }
    return overrules;
  }
}
