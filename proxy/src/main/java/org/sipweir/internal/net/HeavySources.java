package org.sipweir.internal.net;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.sipweir.internal.net.udp.Diversion;

/**
 * The sources that any loop's {@link Triage} has lately found to send a flood. Their new work is
 * diverted to sockets of its own, so that the kernel drops from that and from nothing else. Too
 * many to list are taken for a flood from everywhere. Thread-safe.
 */
final class HeavySources {
  private static final long LATELY_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** The kernel takes milliseconds to compile each change. */
  private static final long SETTLE_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  private final Map<Long, Long> heavyAtNanos = new HashMap<>();
  private final Consumer<Diversion> onChange;
  private boolean everyone;
  private long crowdedAtNanos;
  private long changedNanos;
  private Diversion inForce = Diversion.NONE;

  HeavySources(Consumer<Diversion> onChange) {
    this.onChange = onChange;
  }

  /** Call it now and then with no source too, or none is ever forgotten. */
  synchronized void update(List<Long> heavy, Set<String> emergencyNumbers, long nowNanos) {
    heavy.forEach(source -> heavyAtNanos.put(source, nowNanos));
    heavyAtNanos.values().removeIf(then -> nowNanos - then > LATELY_NANOS);
    if (heavyAtNanos.size() > Diversion.MOST_SOURCES) {
      heavyAtNanos.clear();
      everyone = true;
      crowdedAtNanos = nowNanos;
    }
    everyone &= nowNanos - crowdedAtNanos <= LATELY_NANOS;

    Set<Long> listed = everyone ? Set.of() : Set.copyOf(heavyAtNanos.keySet());
    Diversion next =
        everyone || !listed.isEmpty()
            ? new Diversion(everyone, listed, emergencyNumbers)
            : Diversion.NONE;
    if (!next.equals(inForce)
        && (inForce.equals(Diversion.NONE) || nowNanos - changedNanos >= SETTLE_NANOS)) {
      changedNanos = nowNanos;
      inForce = next;
      onChange.accept(next);
    }
  }
}
