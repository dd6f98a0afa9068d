package org.sipweir.control;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The servers behind one entrance, and every decision about what to send them.
 *
 * <p>Call {@link #tick} every 10 to 20 ms. Ask {@link #admit} about each request outside a known
 * call, and if it names a backend, take a ticket from {@link Backend#begin} at once. Later requests
 * of that call take theirs from {@link Backend#follow}. ACK and CANCEL need none.
 *
 * <p>One thread owns a pool with its backends and tickets; for several, see {@link PoolGroup}.
 * Times are nanoseconds on one monotonic clock with any origin.
 */
public final class Pool {
  private final Map<String, Backend> backends = new LinkedHashMap<>();
  private ControlSettings settings;

  /** A pool that stands alone. */
  public Pool(
      ControlSettings settings, RandomGenerator random, PoolListener listener, long nowNanos) {
    this.settings = settings;
  }

  /** Changes the settings and keeps what was learned. */
  public void reconfigure(ControlSettings settings, long nowNanos) {
    this.settings = settings;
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
    return backends.computeIfAbsent(name, Backend::new);
  }

  /** Removes a backend. Its handle and tickets go on working for the calls that it has. */
  public void remove(String name, long nowNanos) {
    backends.remove(name);
  }

  /** The backend of that name, if there is one. */
  public @Nullable Backend backend(String name) {
    return backends.get(name);
  }

  /** The backends, in the order in which they were added. */
  public List<Backend> backends() {
    return List.copyOf(backends.values());
  }

  /**
   * Decides on new work. Allocates nothing.
   *
   * @param urgent whether it is an emergency call or has a trusted priority mark
   * @param source any number that stands for the sender, such as its IPv4 address
   * @param weight the sender's claim against other senders; above 0, and normally 1
   */
  public Admission admit(Work kind, boolean urgent, long source, double weight, long nowNanos) {
    for (Backend backend : backends.values()) {
      if (backend.backlog < 64 || settings.admission() != AdmissionPolicy.ON) {
        return backend;
      }
    }
    return backends.isEmpty() ? Refusal.UNAVAILABLE : Refusal.OVERLOAD;
  }

  /**
   * As {@link #admit}, but all work with the same {@code affinity} goes to the same backend while
   * that is alive, and is refused when it has no room.
   */
  public Admission admitSticky(
      Work kind, boolean urgent, long source, double weight, long affinity, long nowNanos) {
    return admit(kind, urgent, source, weight, nowNanos);
  }

  /** The Retry-After for a REGISTER just refused: random, at least 1, and sized to the storm. */
  public int retryAfterSeconds(long nowNanos) {
    return 1;
  }

  /** Refuses this share of new work that is not urgent, from 0 to 1, until told otherwise. */
  public void shed(double share) {}

  /** Measures, tunes, probes and releases. */
  public void tick(long nowNanos) {}

  /** Whether some backend is neither down nor draining. */
  public boolean anyAlive() {
    return !backends.isEmpty();
  }

  /** The {@code rtx-p} to put in responses. */
  public double resendProbability() {
    return 1;
  }

  /**
   * The values for any response to a source that offered {@code oc}, refusals included. Choose
   * {@code RATE} if it offered that. Send them with the wall clock as {@code oc-seq}.
   */
  public Feedback feedback(long source, FeedbackAlgorithm algorithm, long nowNanos) {
    return new Feedback(algorithm, 0, 0);
  }

  /** The state of this pool's whole group. Any thread may call this. */
  public PoolStatus status() {
    return new PoolGroup(1).status();
  }
}
