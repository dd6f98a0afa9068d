package org.sipweir.internal.operate.metrics;

import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;

/**
 * The packet path's end of the metrics. It only adds to counters; names, labels and ratios are made
 * when someone asks. Thread-safe.
 */
public final class Recorder implements Telemetry {
  private static final int EVENTS_KEPT = 100;
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\u2028\\u2029]");

  final EnumCounters<Outcome> sessions = new EnumCounters<>(Outcome.class);
  final EnumCounters<Outcome> registrations = new EnumCounters<>(Outcome.class);

  private final EnumCounters<Counter> counters = new EnumCounters<>(Counter.class);
  private final TrunkAdvice trunks = new TrunkAdvice();
  private final InstantSource clock;
  private final Consumer<String> log;

  /** Weak, so that a backend's counters go when no event loop and no export holds them. */
  private final Map<String, WeakReference<BackendRecorder>> backends = new HashMap<>();

  private final Deque<LogEvent> events = new ArrayDeque<>();

  public Recorder(InstantSource clock, Consumer<String> log) {
    this.clock = clock;
    this.log = log;
  }

  @Override
  public void count(Counter counter) {
    counters.increment(counter);
  }

  @Override
  public BackendTelemetry backend(String name) {
    return recorderOf(name);
  }

  @Override
  public void trunkCall(InetAddress trunk, String backend, String header, boolean lockedOut) {
    trunks.onCall(trunk, backend, header, lockedOut).ifPresent(advice -> event("", advice));
  }

  /** What the operator should change, for as long as it holds. */
  public List<String> advice() {
    return trunks.current();
  }

  @Override
  public void event(String subject, String sentence) {
    LogEvent event = new LogEvent(clock.instant(), printable(subject), printable(sentence));
    synchronized (events) {
      events.addFirst(event);
      if (events.size() > EVENTS_KEPT) {
        events.removeLast();
      }
    }
    log.accept(subject.isEmpty() ? event.sentence() : event.subject() + ": " + event.sentence());
  }

  /** The latest events, the newest first. */
  public List<LogEvent> events() {
    synchronized (events) {
      return List.copyOf(events);
    }
  }

  long total(Counter counter) {
    return counters.get(counter);
  }

  BackendRecorder recorderOf(String name) {
    synchronized (backends) {
      WeakReference<BackendRecorder> known = backends.get(name);
      BackendRecorder recorder = known == null ? null : known.get();
      if (recorder == null) {
        backends.values().removeIf(reference -> reference.refersTo(null));
        recorder = new BackendRecorder(sessions, registrations);
        backends.put(name, new WeakReference<>(recorder));
      }
      return recorder;
    }
  }

  private static String printable(String text) {
    return CONTROL.matcher(text).replaceAll("?");
  }
}
