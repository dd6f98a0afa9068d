package org.sipweir.model;

import java.util.Random;
import java.util.function.BiConsumer;

/** The bilevel queue, written down as its rules. */
record BilevelSystem(
    double lambda1, double lambda2, double mu1, double mu2, int low, int high, int limit) {
  enum Mode {
    NORMAL,
    OVERLOAD,
    BLOCKING
  }

  /** The class in service is 0 when the server is idle. */
  record State(Mode mode, int serving, int waiting1, int waiting2) {
    int present() {
      return Math.min(1, serving) + waiting1 + waiting2;
    }
  }

  /** Small thresholds, rates from alike to 1e90 apart, and now and then a class that is absent. */
  static BilevelSystem random(int seed) {
    Random random = Checks.seeded(seed);
    double decades = new double[] {0.5, 2, 6, 45}[seed % 4];
    int low = random.nextInt(1, 5);
    int high = low + random.nextInt(1, 7);
    return new BilevelSystem(
        seed % 11 == 0 ? 0 : Checks.rate(random, decades),
        seed % 11 == 1 ? 0 : Checks.rate(random, decades),
        Checks.rate(random, decades),
        Checks.rate(random, decades),
        low,
        high,
        high + random.nextInt(1, 5));
  }

  BilevelSystem withOneServiceRate() {
    return new BilevelSystem(lambda1, lambda2, mu1, mu1, low, high, limit);
  }

  Bilevel exact() {
    return Bilevel.solve(lambda1, lambda2, mu1, mu2, low, high, limit);
  }

  LumpedBilevel lumped() {
    return LumpedBilevel.solve(lambda1, lambda2, mu1, mu2, low, high, limit);
  }

  MarkovChain<State> chain() {
    return new MarkovChain<>(new State(Mode.NORMAL, 0, 0, 0), this::moves);
  }

  double onsetFlow(State state) {
    return state.mode == Mode.NORMAL && state.present() == high - 1 ? lambda1 + lambda2 : 0;
  }

  private void moves(State s, BiConsumer<State, Double> move) {
    int n = s.present();
    if (n == 0) {
      move.accept(new State(Mode.NORMAL, 1, 0, 0), lambda1);
      move.accept(new State(Mode.NORMAL, 2, 0, 0), lambda2);
      return;
    }
    Mode up = n + 1 == limit ? Mode.BLOCKING : n + 1 == high ? Mode.OVERLOAD : s.mode;
    if (s.mode != Mode.BLOCKING) {
      move.accept(new State(up, s.serving, s.waiting1 + 1, s.waiting2), lambda1);
    }
    if (s.mode == Mode.NORMAL) {
      move.accept(new State(up, s.serving, s.waiting1, s.waiting2 + 1), lambda2);
    }
    Mode down = n - 1 < low ? Mode.NORMAL : n - 1 == high ? Mode.OVERLOAD : s.mode;
    State next =
        s.waiting1 > 0
            ? new State(down, 1, s.waiting1 - 1, s.waiting2)
            : new State(down, s.waiting2 > 0 ? 2 : 0, 0, Math.max(0, s.waiting2 - 1));
    move.accept(next, s.serving == 1 ? mu1 : mu2);
  }
}
