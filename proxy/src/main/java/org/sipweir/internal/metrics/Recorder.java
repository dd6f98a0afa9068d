package org.sipweir.internal.metrics;

import java.lang.ref.WeakReference;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.sipweir.internal.observe.BackendObserver;
import org.sipweir.internal.observe.Observer;
import org.sipweir.internal.observe.Tally;

/**
 * The packet path's end of the metrics. It only adds to counters; names, labels and ratios are made
 * when someone asks. Thread-safe.
 */
public final class Recorder implements Observer {
  private static final int EVENTS_KEPT = 100;
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\u2028\\u2029]");

  final Counters<Outcome> sessions = new Counters<>(Outcome.class);
  final Counters<Outcome> registrations = new Counters<>(Outcome.class);

  private final Counters<Tally> tallies = new Counters<>(Tally.class);
  private final InstantSource clock;
  private final Consumer<String> log;

  /** Weak, so that a backend's counters go when no event loop and no export holds them. */
  private final Map<String, WeakReference<BackendRecorder>> backends = new HashMap<>();

  private final Deque<Event> events = new ArrayDeque<>();

  public Recorder(InstantSource clock, Consumer<String> log) {
    this.clock = clock;
    this.log = log;
  }

  @Override
  public void count(Tally tally) {
    tallies.increment(tally);
  }

  @Override
  public BackendObserver backend(String name) {
    return recorderOf(name);
  }

  @Override
  public void event(String subject, String sentence) {
    Event event = new Event(clock.instant(), printable(subject), printable(sentence));
    synchronized (events) {
      events.addFirst(event);
      if (events.size() > EVENTS_KEPT) {
        events.removeLast();
      }
    }
    log.accept(subject.isEmpty() ? event.sentence() : event.subject() + ": " + event.sentence());
  }

  /** The latest events, the newest first. */
  public List<Event> events() {
    synchronized (events) {
      return List.copyOf(events);
    }
  }

  long total(Tally tally) {
    return tallies.get(tally);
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
