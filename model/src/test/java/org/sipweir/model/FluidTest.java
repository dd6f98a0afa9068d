package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class FluidTest {
  private static final double SLOT = 0.05;

  /** The originals of one slot, with their own timer and their place in the queue. */
  private static final class Batch {
    double size;
    double untilServed;
    int interval;
    int due;
    int copiesLeft = 6;
  }

  static IntStream seeds() {
    return IntStream.range(0, 60);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithASimulationOfEveryTimer(int seed) {
    Random random = Checks.seeded(seed);
    double mu = 1000 * Checks.rate(random, 2);
    double lambda = mu * random.nextDouble(0.05, 1.3);
    int t1 = random.nextInt(1, 6);
    double q0 = seed % 3 == 0 ? 0 : mu * random.nextDouble(3);
    double slowMu = seed % 4 == 0 ? 0 : mu * random.nextDouble(2);
    int slowSlots = random.nextInt(0, 450);
    boolean control = seed % 2 == 0;
    double qMin = mu * random.nextDouble();
    double qMax = qMin + mu * random.nextDouble(0.5, 2);
    double weight = random.nextDouble(0.01, 1);

    Fluid run =
        Fluid.scenario(lambda, mu, t1 * SLOT)
            .initialQueue(q0)
            .slowdown(slowMu, slowSlots * SLOT)
            .control(control)
            .qMin(qMin)
            .qMax(qMax)
            .weight(weight)
            .solve(SLOT, 400 * SLOT);

    List<Batch> batches = new ArrayList<>();
    double queue = q0;
    double average = 0;
    for (int n = 0; n < 400; n++) {
      double served = SLOT * (n < slowSlots ? slowMu : mu);
      average += weight * (queue - average);
      double due = 0;
      for (Batch batch : batches) {
        batch.untilServed -= served;
        if (batch.due == n && batch.copiesLeft-- > 0) {
          due += Math.max(0, Math.min(batch.size, batch.untilServed));
          batch.interval *= 2;
          batch.due += batch.interval;
        }
      }
      var batch = new Batch();
      batch.size = lambda * SLOT + (n == 0 ? q0 : 0);
      batch.untilServed = queue + lambda * SLOT;
      batch.interval = t1;
      batch.due = n + t1;
      batches.add(batch);
      double p = !control || average < qMin ? 1 : Math.max(0, (qMax - average) / (qMax - qMin));
      queue = Math.max(0, queue + lambda * SLOT + p * due - served);

      assertThat(run.retransmissionRate(n)).isCloseTo(p * due / SLOT, within(1e-7 * mu));
      assertThat(run.queue(n + 1)).isCloseTo(queue, within(1e-7 * mu));
    }
  }

  @Test
  void asPublishedABurstUnderTheBoundLevelsOff() {
    Fluid run = paper().initialQueue(5500).solve(SLOT, 50);

    assertThat(at(run, 0.55)).isCloseTo(10_070, within(1e-6));
    assertThat(at(run, 3.55)).isCloseTo(14_690, within(1e-6)).isEqualTo(run.peakQueue());
    assertThat(at(run, 8 + SLOT)).isCloseTo(13_790, within(1e-6));
    assertThat(run.finalQueue()).isCloseTo(13_790, within(1e-6));
  }

  @Test
  void asPublishedABurstOverTheBoundGrowsBy200ASecond() {
    Fluid run = paper().initialQueue(6000).solve(SLOT, 30);

    assertThat(at(run, 30) - at(run, 20)).isCloseTo(10 * 200, within(1e-6));
    assertThat(at(run, 19)).isCloseTo(at(run, 9), within(1e-6));
  }

  @Test
  void asPublishedOnlyControlBringsTheServerBackAfterASlowdown() {
    Fluid unprotected = paper().slowdown(100, 30).solve(SLOT, 90);
    Fluid controlled = paper().slowdown(100, 30).control(true).solve(SLOT, 90);

    assertThat(unprotected.finalQueue()).isGreaterThan(at(unprotected, 80));
    assertThat(unprotected.drainedAt()).isEmpty();
    assertThat(controlled.drainedAt()).hasValueCloseTo(34.1, within(1e-9));
  }

  @Test
  void asPublishedAShortSpellOfMaintenancePassesAndALongOneDoesNot() {
    Fluid brief = paper().slowdown(180, 11).solve(SLOT, 120);
    Fluid lengthy = paper().slowdown(180, 43).solve(SLOT, 120);

    assertThat(brief.drainedAt()).isPresent();
    assertThat(lengthy.finalQueue()).isGreaterThan(at(lengthy, 110));
  }

  @Test
  void aRunShorterThanHalfASlotIsItsStart() {
    Fluid run = paper().initialQueue(7).solve(SLOT, 0.01);

    assertThat(run.finalQueue()).isEqualTo(7);
    assertThat(run.drainedAt()).isEmpty();
  }

  private static Fluid.Scenario paper() {
    return Fluid.scenario(200, 1000, 0.5);
  }

  private static double at(Fluid run, double time) {
    return run.queue((int) Math.round(time / SLOT));
  }
}
