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
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.operate.trail.HepTracer;
import org.sipweir.internal.operate.trail.RefusalLog;
import org.sipweir.internal.sip.message.SipMessage;

/**
 * The packet path's end of the metrics. It only adds to counters; names, labels and ratios are made
 * when someone asks. Thread-safe.
 */
public final class Recorder implements Telemetry, AutoCloseable {
  private static final int EVENTS_KEPT = 100;
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\u2028\\u2029]");

  final EnumCounters<Outcome> sessions = new EnumCounters<>(Outcome.class);
  final EnumCounters<Outcome> registrations = new EnumCounters<>(Outcome.class);

  private final EnumCounters<Counter> counters = new EnumCounters<>(Counter.class);
  private final TrunkAdvice trunks = new TrunkAdvice();
  private final RefusalLog refusals;
  private final HepTracer tracer;
  private final InstantSource clock;
  private final Consumer<String> log;

  /** Weak, so that a backend's counters go when no event loop and no export holds them. */
  private final Map<String, WeakReference<BackendRecorder>> backends = new HashMap<>();

  private final Deque<LogEvent> events = new ArrayDeque<>();

  public Recorder(InstantSource clock, Consumer<String> log) {
    this.clock = clock;
    this.log = log;
    refusals =
        new RefusalLog(
            clock::millis,
            lines -> counters.add(Counter.LOG_SKIPPED, lines),
            why -> event("", why));
    tracer = new HepTracer(clock, copies -> counters.add(Counter.TRACE_SKIPPED, copies));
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

  @Override
  public void refused(
      SipMessage request, InetAddress source, Cause cause, @Nullable String backend) {
    refusals.add(request, source, cause, backend);
  }

  public RefusalLog refusals() {
    return refusals;
  }

  @Override
  public HepTracer tracer() {
    return tracer;
  }

  @Override
  public void close() {
    refusals.close();
    tracer.close();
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
