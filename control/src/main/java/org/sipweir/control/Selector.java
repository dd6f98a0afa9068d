package org.sipweir.control;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.decide.SourceTable;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;

/**
 * Chooses among a pool's backends. Work is dealt in proportion to weights or learned capacities; a
 * stack of backends that lately had room takes what the first choice cannot, so finding room, or
 * finding that there is none, does not mean asking them all.
 */
final class Selector {
  /** Steps of the golden ratio cover an interval more evenly than random draws do. */
  private static final double GOLDEN_STEP = 0.6180339887498949;

  private final List<Backend> all;
  private final List<Backend> serving = new ArrayList<>();
  private final List<Backend> open = new ArrayList<>();
  private double[] cumulative = new double[0];
  private double position;
  private boolean anyUp;
  private @Nullable Backend onTrial;

  Selector(List<Backend> all, double position) {
    this.all = all;
    this.position = position;
  }

  /** Works out who serves: of the healthiest backends not draining, those of the first priority. */
  void refresh() {
    Health best = Health.DOWN;
    int priority = Integer.MAX_VALUE;
    for (int i = 0; i < all.size(); i++) {
      Backend backend = all.get(i);
      int order = backend.health().compareTo(best);
      if (!backend.draining && (order < 0 || (order == 0 && backend.priority < priority))) {
        best = backend.health();
        priority = backend.priority;
      }
    }
    serving.clear();
    open.clear();
    onTrial = null;
    for (int i = 0; i < all.size(); i++) {
      Backend backend = all.get(i);
      backend.serving =
          !backend.draining
              && backend.health().compareTo(best) <= 0
              && backend.priority == priority;
      backend.listedOpen = false;
      if (backend.serving) {
        serving.add(backend);
        onRoom(backend);
      } else if (!backend.draining
          && backend.priority <= priority
          && backend.controller.estimate.needsTrials()
          && backend.controller.trials.anyRequest()) {
        onTrial = backend;
      }
    }
    anyUp = best == Health.UP;
    weigh();
  }

  boolean anyUp() {
    return anyUp;
  }

  /** The backend whose turn it is; null if all are draining or there is none. */
  @Nullable Backend next() {
    int count = serving.size();
    if (count <= 1) {
      return count == 0 ? null : serving.get(0);
    }
    position = (position + GOLDEN_STEP) % 1;
    int found = Arrays.binarySearch(cumulative, 0, count, position * cumulative[count - 1]);
    return serving.get(Math.min(count - 1, found < 0 ? -found - 1 : found));
  }

  /** A backend that is out of service and is due one real request, to see whether it is back. */
  @Nullable Backend trial() {
    Backend backend = onTrial;
    onTrial = null;
    return backend != null && backend.controller.trials.takeRequest() ? backend : null;
  }

  /**
   * The backend for an affinity key, by weighted rendezvous hashing: when a backend goes, only its
   * own keys move, and they spread over all the rest. Every instance comes to the same choice.
   */
  @Nullable Backend sticky(long affinity) {
    Backend chosen = null;
    double best = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < serving.size(); i++) {
      Backend backend = serving.get(i);
      double score = score(backend, affinity);
      if (score > best) {
        best = score;
        chosen = backend;
      }
    }
    return chosen;
  }

  /** As {@link #trial}, but only for work whose own backend that is, and not {@code standIn}. */
  @Nullable Backend stickyTrial(long affinity, Backend standIn) {
    return onTrial != null && score(onTrial, affinity) > score(standIn, affinity) ? trial() : null;
  }

  private static double score(Backend backend, long affinity) {
    long hash = SourceTable.mix(affinity + SourceTable.mix(backend.name().hashCode()));
    return Math.log(((hash >>> 11) + 1) * 0x1p-53) / backend.weight;
  }

  void onRoom(Backend backend) {
    if (backend.serving && !backend.listedOpen) {
      backend.listedOpen = true;
      open.add(backend);
    }
  }

  /** Takes a backend that may have room off the stack. Give it back if it has. */
  @Nullable Backend takeOpen() {
    if (open.isEmpty()) {
      return null;
    }
    position = (position + GOLDEN_STEP) % 1;
    Collections.swap(open, (int) (position * open.size()), open.size() - 1);
    Backend backend = open.remove(open.size() - 1);
    backend.listedOpen = false;
    return backend;
  }

  /**
   * A live backend, not at its limit if {@code needsRoom}, for work that {@code from} has failed.
   */
  @Nullable Backend refuge(Backend from, Work kind, boolean needsRoom) {
    Backend first = next();
    int start = first == null ? 0 : serving.indexOf(first);
    for (int i = 0; i < serving.size(); i++) {
      Backend backend = serving.get((start + i) % serving.size());
      if (backend != from
          && backend.health() == Health.UP
          && (!needsRoom || backend.controller.isUnderLimits(kind))) {
        return backend;
      }
    }
    return null;
  }

  /** Weights rule if the operator has set any. A backend never yet seen busy counts as large. */
  private void weigh() {
    if (cumulative.length < serving.size()) {
      cumulative = new double[all.size()];
    }
    boolean weighted = false;
    double largest = 0;
    for (int i = 0; i < serving.size(); i++) {
      Backend backend = serving.get(i);
      weighted |= backend.weight != serving.get(0).weight;
      double capacity = capacity(backend.controller);
      largest = capacity < Double.POSITIVE_INFINITY ? Math.max(largest, capacity) : largest;
    }
    double sum = 0;
    for (int i = 0; i < serving.size(); i++) {
      Controller controller = serving.get(i).controller;
      double capacity = capacity(controller);
      if (weighted || largest == 0) {
        sum += serving.get(i).weight;
      } else if (capacity < Double.POSITIVE_INFINITY) {
        sum += capacity;
      } else {
        sum += Math.max(largest, controller.estimate.traffic().completed());
      }
      cumulative[i] = sum;
    }
  }

  /** Requests per second, by whichever kind of room runs out first; infinite if neither has. */
  private static double capacity(Controller controller) {
    Estimate estimate = controller.estimate;
    Limits.Calls calls = controller.limits.calls();
    double byQueue = estimate.setUp().capacity();
    // A call is an INVITE and a BYE.
    double byCalls = 2.0 * calls.high() / estimate.calls().secondsPerAdmission();
    return Math.min(
        byQueue > 0 ? byQueue : Double.POSITIVE_INFINITY,
        calls.isLimited() && byCalls > 0 ? byCalls : Double.POSITIVE_INFINITY);
  }
}
