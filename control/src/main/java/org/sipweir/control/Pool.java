package org.sipweir.control;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.decide.Advice;
import org.sipweir.control.internal.decide.ProbeSchedule;
import org.sipweir.control.internal.decide.RetrySchedule;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Ranges;
import org.sipweir.control.internal.util.Time;

/**
 * The servers behind one entrance, and every decision about what to send them.
 *
 * <p>Call {@link #tick} every 10 to 20 ms. Ask {@link #admit} about each request outside a known
 * call, and if it names a backend, take a ticket from {@link Backend#begin} at once. Later requests
 * of that call take theirs from {@link Backend#follow}. ACK and CANCEL need none. To protect a
 * media server's audio, also count each call with {@link Backend#beginCall}.
 *
 * <p>One thread owns a pool with its backends and tickets; for several, see {@link PoolGroup}.
 * Times are nanoseconds on one monotonic clock with any origin.
 */
public final class Pool {
  /** Even the smallest registrar takes so many a second, whatever the estimates say. */
  private static final double LEAST_REGISTER_RATE = 5;

  final RandomGenerator random;
  final Selector selector;
  ControlSettings settings;

  private final PoolGroup group;
  private final int index;
  private final long origin;
  private final PoolListener listener;
  private final Map<String, Backend> byName = new HashMap<>();
  private final List<Backend> backends = new ArrayList<>();
  private final Admitter admitter;
  private final RetrySchedule retries = new RetrySchedule();
  private final Average registered = new Average(1);
  private long registeredBefore;
  private long tickedAt;
  private double resendProbability = 1;

  /** Over the serving backends: capacity, and the rates of new work and of later requests. */
  private double capacity;

  private double admittedRate;
  private double inDialogRate;

  /** A pool that stands alone. */
  public Pool(
      ControlSettings settings, RandomGenerator random, PoolListener listener, long nowNanos) {
    this(new PoolGroup(1), 0, settings, random, listener, nowNanos);
  }

  Pool(
      PoolGroup group,
      int index,
      ControlSettings settings,
      RandomGenerator random,
      PoolListener listener,
      long nowNanos) {
    this.group = group;
    this.index = index;
    this.settings = settings;
    this.random = random;
    this.listener = listener;
    origin = group.join(index, nowNanos);
    tickedAt = nowNanos - origin;
    selector = new Selector(backends, random.nextDouble());
    admitter =
        new Admitter(
            this, selector, group.outcomes[index], group.size(), random.nextLong(), tickedAt);
  }

  /** Changes the settings and keeps what was learned. */
  public void reconfigure(ControlSettings settings, long nowNanos) {
    this.settings = settings;
    for (Backend backend : backends) {
      backend.gate.use(settings, random);
    }
  }

  /**
   * Adds a backend, or changes the one of that name and keeps what was learned.
   *
   * @param weight its share of the load against others of its priority, while all have room; above
   *     0, and normally 1
   * @param priority the lowest number is used first, and higher ones stand by until all of a lower
   *     one are down or draining; normally 0
   */
  public Backend put(String name, double weight, int priority, long nowNanos) {
    Ranges.positive("a backend's weight", weight);
    Backend backend = byName.get(name);
    if (backend == null) {
      backend =
          new Backend(this, group.acquire(name, settings, time(nowNanos)), index, group.size());
      backend.gate.use(settings, random);
      byName.put(name, backend);
      backends.add(backend);
    }
    backend.weight = weight;
    backend.priority = priority;
    backend.controller.weight = weight;
    backend.controller.priority = priority;
    selector.refresh();
    return backend;
  }

  /** Removes a backend. Its handle and tickets go on working for the calls that it has. */
  public void remove(String name, long nowNanos) {
    Backend backend = byName.remove(name);
    if (backend != null) {
      backends.remove(backend);
      group.release(backend.controller);
      selector.refresh();
      backend.onRemoved(time(nowNanos));
    }
  }

  /** The backend of that name, if there is one. */
  public @Nullable Backend backend(String name) {
    return byName.get(name);
  }

  /** The backends, in the order in which they were added. */
  public List<Backend> backends() {
    return List.copyOf(backends);
  }

  /**
   * Decides on new work. Allocates nothing.
   *
   * @param urgent whether it is an emergency call or has a trusted priority mark
   * @param source any number that stands for the sender, such as its IPv4 address
   * @param weight the sender's claim against other senders; above 0, and normally 1
   */
  public Admission admit(Work kind, boolean urgent, long source, double weight, long nowNanos) {
    Ranges.positive("a source's weight", weight);
    return admitter.admit(kind, urgent, source, weight, time(nowNanos));
  }

  /**
   * As {@link #admit}, but all work with the same {@code affinity} goes to the same backend while
   * that is alive, and is refused when it has no room.
   */
  public Admission admitSticky(
      Work kind, boolean urgent, long source, double weight, long affinity, long nowNanos) {
    Ranges.positive("a source's weight", weight);
    return admitter.admitSticky(kind, urgent, source, weight, affinity, time(nowNanos));
  }

  /** The backend that was considered for the work just refused, or null if there was none. */
  public @Nullable Backend refusedFor() {
    return admitter.refusedFor;
  }

  /** The Retry-After for a REGISTER just refused: random, at least 1, and sized to the storm. */
  public int retryAfterSeconds(long nowNanos) {
    // A registration is two requests, as the first is challenged. Early in a storm the measured
    // rate lags, so take what the other work leaves of the capacity if that is more.
    double own = registered.rate();
    double others = Math.max(0, admittedRate + inDialogRate - 2 * own * group.size());
    double spare = Math.max(LEAST_REGISTER_RATE, (capacity - others) / 2);
    return retries.book(Math.max(own, spare / group.size()), random, time(nowNanos));
  }

  /** Refuses this share of new work that is not urgent, from 0 to 1, until told otherwise. */
  public void shed(double share) {
    admitter.shed(Ranges.share("the share to shed", share));
  }

  /** Measures, tunes, probes and releases. */
  public void tick(long nowNanos) {
    long now = time(nowNanos);
    long elapsed = Math.max(0, now - tickedAt);
    tickedAt = now;
    // By index, since a callback may add or remove a backend.
    for (int i = 0; i < backends.size(); i++) {
      Backend backend = backends.get(i);
      if (index == 0) {
        govern(backend, now);
      }
      backend.tick(now);
    }
    selector.refresh();
    for (int i = 0; i < backends.size(); i++) {
      backends.get(i).evacuate(now);
    }
    summarise(elapsed, now);
  }

  /** Whether some backend is neither down nor draining. */
  public boolean anyAlive() {
    for (int i = 0; i < backends.size(); i++) {
      if (!backends.get(i).draining && backends.get(i).health() != Health.DOWN) {
        return true;
      }
    }
    return false;
  }

  /** The {@code rtx-p} to put in responses. */
  public double resendProbability() {
    return resendProbability;
  }

  /**
   * The values for any response to a source that offered {@code oc}, refusals included. Choose
   * {@code RATE} if it offered that. Send them with the wall clock as {@code oc-seq}.
   */
  public Feedback feedback(long source, FeedbackAlgorithm algorithm, long nowNanos) {
    // One more for the ACK, which has no ticket.
    double sequels = 1 + Math.min(8, inDialogRate / Math.max(1, admittedRate));
    return enforcing()
        ? admitter.shares.advise(source, algorithm, sequels, time(nowNanos))
        : Advice.none(algorithm);
  }

  /** The state of this pool's whole group. Any thread may call this. */
  public PoolStatus status() {
    return group.status();
  }

  boolean enforcing() {
    return settings.admission() == AdmissionPolicy.ON;
  }

  /** The caller's clock reading as a {@link Time}. */
  long time(long nowNanos) {
    return nowNanos - origin;
  }

  /** The reverse of {@link #time}. */
  long nanos(long now) {
    return now + origin;
  }

  private void govern(Backend backend, long now) {
    Controller.Actions actions = backend.controller.tick(settings, backends.size() > 1, now);
    if (actions.news() != null) {
      listener.onRegimeChange(backend, actions.news());
    }
    if (actions.probe() == ProbeSchedule.Due.PAIR) {
      listener.probeShallow(backend, nanos(now));
    }
    if (actions.probe() != ProbeSchedule.Due.NONE) {
      listener.probe(backend, nanos(now));
    }
  }

  private void summarise(long elapsed, long now) {
    int window = 0;
    double weighted = 0;
    double weights = 0;
    capacity = 0;
    admittedRate = 0;
    inDialogRate = 0;
    for (int i = 0; i < backends.size(); i++) {
      Backend backend = backends.get(i);
      if (backend.serving) {
        Limits limits = backend.controller.limits;
        Estimate estimate = backend.controller.estimate;
        Estimate.Traffic traffic = estimate.traffic();
        double weight = 1 + traffic.admitted();
        window += limits.window();
        weighted += weight * backend.resendProbability(now);
        weights += weight;
        // A server that must spare its audio has room for no more than it is doing.
        double room = estimate.room().limitsBackground() ? traffic.completed() : limits.capacity();
        capacity += backend.health() == Health.UP ? room : 0;
        admittedRate += traffic.admitted();
        inDialogRate += traffic.inDialog();
      }
    }
    resendProbability = weights > 0 ? weighted / weights : 1;
    long total = group.outcomes[index].admitted(Work.REGISTER);
    registered.add((double) (total - registeredBefore), Time.seconds(elapsed));
    registeredBefore = total;
    admitter.shares.tick(window, now);
    group.heaviest.lazySet(index, admitter.shares.heaviest());
  }
}
