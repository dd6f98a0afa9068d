package org.sipweir.internal.net;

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
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.net.BackendAddresses.Place;
import org.sipweir.internal.net.dns.DnsAnswer;
import org.sipweir.internal.net.dns.ServerLocator;
import org.sipweir.internal.net.socket.Sockets;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Knows where the backends of one set of settings are. It asks DNS again when an answer's TTL ends,
 * and keeps the last good answer for as long as there is no other. For one thread at a time.
 */
final class BackendResolver {
  private static final Duration RETRY = Duration.ofSeconds(2);

  private final List<Settings.ConfiguredBackend> targets;
  private final ServerLocator locator;
  private final Sockets sockets;
  private final Map<Endpoint, DnsAnswer> answers = new HashMap<>();
  private final Map<Endpoint, Long> dueNanos = new HashMap<>();
  private final Map<Endpoint, CompletableFuture<DnsAnswer>> lookups = new LinkedHashMap<>();

  private BackendResolver(
      List<Settings.ConfiguredBackend> targets, ServerLocator locator, Sockets sockets) {
    this.targets = targets;
    this.locator = locator;
    this.sockets = sockets;
  }

  /**
   * Looks the backends up and waits for the answers. A name that leads nowhere is an error on a
   * reload, where it is most likely a slip. At the start it is one only if no backend is left, so
   * that trouble with DNS does not keep the others out of service.
   *
   * @param previous the resolver in force, whose names are not asked for again; null at the start
   */
  static BackendResolver resolve(
      List<Settings.ConfiguredBackend> targets,
      ServerLocator locator,
      Sockets sockets,
      @Nullable BackendResolver previous)
      throws IOException {
    var resolver = new BackendResolver(targets, locator, sockets);
    for (Settings.ConfiguredBackend target : targets) {
      resolver.adopt(target.endpoint(), previous);
    }
    Map<Endpoint, String> failures = resolver.collect(true);
    if (!failures.isEmpty() && (previous != null || resolver.answers.isEmpty())) {
      var first = failures.entrySet().iterator().next();
      throw new IOException("cannot find the backend " + first.getKey() + ": " + first.getValue());
    }
    for (Place place : resolver.places()) {
      try {
        sockets.checkBackend(place.configured().transport(), place.address());
      } catch (IOException e) {
        throw place.refused(e);
      }
    }
    failures.forEach(resolver::tellFailure);
    return resolver;
  }

  private void adopt(Endpoint name, @Nullable BackendResolver previous) {
    if (previous == null || !previous.dueNanos.containsKey(name)) {
      lookups.computeIfAbsent(name, locator::lookUp);
      return;
    }
    dueNanos.put(name, System.nanoTime());
    DnsAnswer known = previous.answers.get(name);
    if (known != null) {
      answers.put(name, known);
    }
  }

  /** Takes in the answers that have come and asks what is due. True if one has changed. */
  boolean refresh() {
    boolean changed = false;
    if (!lookups.isEmpty()) {
      Map<Endpoint, List<DnsAnswer.SrvTarget>> before = hosts();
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

  private Map<Endpoint, List<DnsAnswer.SrvTarget>> hosts() {
    return answers.entrySet().stream()
        .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().hosts()));
  }

  /** Ends the lookups that are done, or waits for all, and returns why some of them failed. */
  private Map<Endpoint, String> collect(boolean wait) {
    Map<Endpoint, String> failures = new LinkedHashMap<>();
    for (Endpoint name : List.copyOf(lookups.keySet())) {
      CompletableFuture<DnsAnswer> lookup = lookups.get(name);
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
    return BackendAddresses.places(
        targets, answers, address -> sockets.reaches(address.getAddress()));
  }

  /** The servers, with listeners opened where none reaches them. Unusable ones are reported. */
  List<ResolvedBackend> backends(@Nullable Credentials credentials) {
    List<Place> places = places();
    Set<InetSocketAddress> addresses =
        places.stream().map(Place::address).collect(Collectors.toSet());
    List<ResolvedBackend> servers = new ArrayList<>();
    for (Place place : places) {
      var transport = place.configured().transport();
      try {
        sockets.checkBackend(transport, place.address());
        Flow flow = sockets.flowToBackend(transport, place.address(), addresses, credentials);
        servers.add(
            new ResolvedBackend(
                place.name(),
                flow,
                place.weight(),
                place.priority(),
                place.maxCalls(),
                place.media()));
      } catch (IOException e) {
        sockets.notices().tell(place.name(), "not used: " + e.getMessage());
      }
    }
    return List.copyOf(servers);
  }
}
