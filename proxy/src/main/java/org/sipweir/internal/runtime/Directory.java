package org.sipweir.internal.runtime;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.dns.Answer;
import org.sipweir.internal.dns.Locator;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.flow.Server;
import org.sipweir.internal.runtime.Backends.Place;
import org.sipweir.internal.settings.Endpoint;
import org.sipweir.internal.settings.Settings;
import org.sipweir.internal.tls.Credentials;
import org.sipweir.internal.transport.Sockets;

/**
 * Knows where the backends of one set of settings are. It asks DNS again when an answer's TTL ends,
 * and keeps the last good answer for as long as there is no other. For one thread at a time.
 */
final class Directory {
  private static final Duration RETRY = Duration.ofSeconds(2);

  private final List<Settings.Target> targets;
  private final Locator locator;
  private final Sockets sockets;
  private final Map<Endpoint, Answer> answers = new HashMap<>();
  private final Map<Endpoint, Long> dueNanos = new HashMap<>();
  private final Map<Endpoint, CompletableFuture<Answer>> lookups = new LinkedHashMap<>();

  private Directory(List<Settings.Target> targets, Locator locator, Sockets sockets) {
    this.targets = targets;
    this.locator = locator;
    this.sockets = sockets;
  }

  /**
   * Looks the backends up and waits for the answers. A name that leads nowhere is an error on a
   * reload, where it is most likely a slip. At the start it is one only if no backend is left, so
   * that trouble with DNS does not keep the others out of service.
   *
   * @param previous the directory in force, whose names are not asked for again; null at the start
   */
  static Directory resolve(
      List<Settings.Target> targets, Locator locator, Sockets sockets, @Nullable Directory previous)
      throws IOException {
    var directory = new Directory(targets, locator, sockets);
    for (Settings.Target target : targets) {
      directory.adopt(target.endpoint(), previous);
    }
    Map<Endpoint, String> failures = directory.collect(true);
    if (!failures.isEmpty() && (previous != null || directory.answers.isEmpty())) {
      var first = failures.entrySet().iterator().next();
      throw new IOException("cannot find the backend " + first.getKey() + ": " + first.getValue());
    }
    for (Place place : directory.places()) {
      try {
        sockets.checkBackend(place.configured().transport(), place.address());
      } catch (IOException e) {
        throw place.refused(e);
      }
    }
    failures.forEach(directory::tellFailure);
    return directory;
  }

  private void adopt(Endpoint name, @Nullable Directory previous) {
    if (previous == null || !previous.dueNanos.containsKey(name)) {
      lookups.computeIfAbsent(name, locator::lookUp);
      return;
    }
    dueNanos.put(name, System.nanoTime());
    Answer known = previous.answers.get(name);
    if (known != null) {
      answers.put(name, known);
    }
  }

  /** Takes in the answers that have come and asks what is due. True if one has changed. */
  boolean refresh() {
    boolean changed = false;
    if (!lookups.isEmpty()) {
      Map<Endpoint, List<Answer.Host>> before = hosts();
      collect(false).forEach(this::tellFailure);
      changed = !before.equals(hosts());
    }
    long now = System.nanoTime();
    dueNanos.forEach(
        (name, due) -> {
          if (now - due >= 0) {
            lookups.computeIfAbsent(name, locator::lookUp);
          }
        });
    return changed;
  }

  private Map<Endpoint, List<Answer.Host>> hosts() {
    return answers.entrySet().stream()
        .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().hosts()));
  }

  /** Ends the lookups that are done, or waits for all, and returns why some of them failed. */
  private Map<Endpoint, String> collect(boolean wait) {
    Map<Endpoint, String> failures = new LinkedHashMap<>();
    for (Endpoint name : List.copyOf(lookups.keySet())) {
      CompletableFuture<Answer> lookup = lookups.get(name);
      if (lookup != null && (wait || lookup.isDone())) {
        lookups.remove(name);
        Duration valid = RETRY;
        try {
          answers.put(name, lookup.join());
          valid = lookup.join().ttl();
        } catch (CompletionException e) {
          failures.put(
              name, e.getCause() instanceof IOException io ? "" + io.getMessage() : "" + e);
        }
        dueNanos.put(name, System.nanoTime() + valid.toNanos());
      }
    }
    return failures;
  }

  private void tellFailure(Endpoint name, String why) {
    String outcome = answers.containsKey(name) ? "its last addresses stay in use" : "asking again";
    sockets.notices().tell(name.toString(), why + "; " + outcome);
  }

  private List<Place> places() {
    return Backends.places(targets, answers, address -> sockets.reaches(address.getAddress()));
  }

  /** The servers, with listeners opened where none reaches them. Unusable ones are reported. */
  List<Server> servers(@Nullable Credentials credentials) {
    List<Place> places = places();
    Set<InetSocketAddress> addresses =
        places.stream().map(Place::address).collect(Collectors.toSet());
    List<Server> servers = new ArrayList<>();
    for (Place place : places) {
      var transport = place.configured().transport();
      try {
        sockets.checkBackend(transport, place.address());
        Flow flow = sockets.flowToBackend(transport, place.address(), addresses, credentials);
        servers.add(
            new Server(place.name(), flow, place.weight(), place.priority(), place.maxCalls()));
      } catch (IOException e) {
        sockets.notices().tell(place.name(), "not used: " + e.getMessage());
      }
    }
    return List.copyOf(servers);
  }
}
