package org.sipweir.control;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A pool with one backend, driven by hand on a fake clock. It records what the pool asks for. */
final class Desk implements PoolListener {
  final List<String> asked = new ArrayList<>();
  final Pool pool;
  final Backend backend;
  long now = Long.MAX_VALUE - 1_000_000;

  Desk(ControlSettings.Builder settings) {
    pool = new Pool(settings.build(), new SplittableRandom(1), this, now);
    backend = pool.put("a", 1, 0, now);
  }

  void pass(int millis) {
    for (int left = millis; left > 0; left -= 10) {
      now += Math.min(10, left) * 1_000_000L;
      pool.tick(now);
    }
  }

  Admission admit() {
    return pool.admit(Work.CALL, false, 1, 1, now);
  }

  Ticket invite(String name) {
    return backend.begin(Work.CALL, request(name), now);
  }

  Ticket bye(String name) {
    return backend.follow(Work.OTHER, request(name), true, now);
  }

  void answer(Ticket ticket) {
    ticket.onAnswer(200, Hint.NONE, now);
  }

  BackendStatus status() {
    return pool.status().backends().get(0);
  }

  Request request(String name) {
    return new Request() {
      @Override
      public void send(long nowNanos) {
        asked.add("send " + name);
      }

      @Override
      public void resend(long nowNanos) {
        asked.add("resend " + name);
      }

      @Override
      public void failOver(Backend other, long nowNanos) {
        asked.add("move " + name + " to " + other.name());
      }

      @Override
      public void fail(long nowNanos) {
        asked.add("fail " + name);
      }
    };
  }

  @Override
  public void probe(Backend probed, long nowNanos) {}

  @Override
  public void onRegimeChange(Backend changed, String sentence) {}
}
