package org.sipweir.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.SplittableRandom;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class PoolGroupTest {
  private static final int THREADS = 8;
  private static final int HIGH = 40;

  @Test
  void poolsOnManyThreadsKeepOneBacklog() throws Exception {
    var desk = new Desk(ControlSettings.builder());
    var settings = ControlSettings.builder().thresholds(new Thresholds(20, HIGH, 60)).build();
    var group = new PoolGroup(THREADS);
    var full =
        new CyclicBarrier(
            THREADS,
            () ->
                assertThat(group.status().backends().get(0).backlog())
                    .isBetween(HIGH, HIGH + THREADS));
    var empty = new CyclicBarrier(THREADS);
    var threads = Executors.newFixedThreadPool(THREADS);
    var results = new ArrayList<Future<Long>>();
    for (int index = 0; index < THREADS; index++) {
      Pool pool = group.newPool(index, settings, new SplittableRandom(index), desk, 0);
      pool.put("a", 1, 0, 0);
      results.add(
          threads.submit(
              () -> {
                long admitted = 0;
                for (int round = 0; round < 200; round++) {
                  var tickets = new ArrayList<Ticket>();
                  while (pool.admit(Work.CALL, false, 1, 1, round) instanceof Backend backend) {
                    tickets.add(backend.begin(Work.CALL, desk.request("call"), round));
                  }
                  full.await();
                  for (Ticket ticket : tickets) {
                    ticket.onAnswer(200, Hint.NONE, round);
                  }
                  admitted += tickets.size();
                  pool.tick(round);
                  empty.await();
                }
                return admitted;
              }));
    }
    threads.shutdown();
    long admitted = 0;
    for (Future<Long> result : results) {
      admitted += result.get();
    }
    assertThat(group.status().admitted(Work.CALL)).isEqualTo(admitted);
    assertThat(group.status().refused(Work.CALL, Refusal.OVERLOAD)).isEqualTo(200 * THREADS);
    assertThat(group.status().backends().get(0).backlog()).isZero();
  }
}
