package org.sipweir.internal.transport;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.sipweir.internal.observe.BackendObserver;
import org.sipweir.internal.observe.Observer;
import org.sipweir.internal.observe.Tally;

/** Remembers the counts and events of all loops. */
public final class Tallies implements Observer, BackendObserver {
  public final List<String> events = new CopyOnWriteArrayList<>();
  private final Map<Tally, Integer> counts = new ConcurrentHashMap<>();

  public int of(Tally tally) {
    return counts.getOrDefault(tally, 0);
  }

  public void await(Tally tally, int count) {
    Wire.await(tally + " is " + count, () -> of(tally) == count);
  }

  public void awaitEvent(String part) {
    Wire.await("told '" + part + "'", () -> events.stream().anyMatch(e -> e.contains(part)));
  }

  @Override
  public void count(Tally tally) {
    counts.merge(tally, 1, Integer::sum);
  }

  @Override
  public void event(String backend, String sentence) {
    events.add(backend + ": " + sentence);
  }

  @Override
  public BackendObserver backend(String name) {
    return this;
  }

  @Override
  public void repeatAbsorbed() {}

  @Override
  public void sessionRequestAnswered(int status, long delayNanos) {}

  @Override
  public void sessionRequestEnded(int status) {}

  @Override
  public void registrationEnded(int status, long delayNanos) {}

  @Override
  public void byeEnded(int status, long delayNanos) {}
}
