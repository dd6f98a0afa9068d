package org.sipweir.internal.net.dns;

import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.net.dns.DnsClient.Srv;
import org.sipweir.internal.net.dns.DnsReply.Timed;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/**
 * Finds the servers behind a name (RFC 3263 section 4.2): by SRV if no port is given, and otherwise
 * or failing that by A and AAAA. Nothing here waits for DNS. Thread-safe.
 */
public final class ServerLocator implements AutoCloseable {
  private static final int CACHED_NAMES = 4096;
  private static final int OPEN_LOOKUPS = 256;
  private static final int MOST_HOSTS = 256;
  private static final long LONGEST_TTL_SECONDS = 3600;
  private static final long FAILURE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private record Question(Endpoint name, List<Transport> transports) {}

  private record Cached(CompletableFuture<DnsAnswer> answer, long askedNanos) {
    boolean isFresh(long nowNanos) {
      return !answer.isDone()
          || nowNanos - askedNanos
              < (answer.isCompletedExceptionally() ? FAILURE_NANOS : answer.join().ttl().toNanos());
    }
  }

  private final List<InetSocketAddress> nameServers;
  private final HostsFile hostsFile;
  private final Set<Endpoint> servedBySrv = ConcurrentHashMap.newKeySet();
  private final Map<Question, Cached> cache = new LinkedHashMap<>(16, 0.75f, true);
  private final Semaphore lookups = new Semaphore(OPEN_LOOKUPS);
  private @Nullable DnsClient records;

  /** Asks the given servers, or the system's if there are none. */
  public ServerLocator(List<InetSocketAddress> nameServers) {
    this(nameServers, Path.of("/etc/hosts"));
  }

  ServerLocator(List<InetSocketAddress> nameServers, Path hostsFile) {
    this.nameServers = nameServers;
    this.hostsFile = new HostsFile(hostsFile);
  }

  /**
   * As {@link #lookUp}, for names taken from requests: cached, and bounded in number.
   *
   * @param transports those whose SRV records to look for, in turn (RFC 3263 section 4.1)
   */
  public synchronized CompletableFuture<DnsAnswer> cached(
      Endpoint name, List<Transport> transports) {
    var question = new Question(name, transports);
    long now = System.nanoTime();
    Cached known = cache.get(question);
    if (known != null && known.isFresh(now)) {
      return known.answer();
    }
    if (!lookups.tryAcquire()) {
      return CompletableFuture.failedFuture(new IOException("too many DNS lookups are open"));
    }
    // On another thread, since the first lookup loads the resolver and reads its files.
    CompletableFuture<DnsAnswer> answer =
        CompletableFuture.completedFuture(name)
            .thenComposeAsync(same -> lookUp(name, transports))
            .whenComplete((found, failure) -> lookups.release());
    cache.put(question, new Cached(answer, now));
    if (cache.size() > CACHED_NAMES) {
      cache.remove(cache.keySet().iterator().next());
    }
    return answer;
  }

  /** Asks afresh. A failure's cause is an IOException that says why in a few words. */
  public CompletableFuture<DnsAnswer> lookUp(Endpoint name) {
    return lookUp(name, List.of(name.transport()));
  }

  private CompletableFuture<DnsAnswer> lookUp(Endpoint name, List<Transport> transports) {
    InetAddress literal = name.literal();
    if (literal != null) {
      var address = new InetSocketAddress(literal, name.portOrDefault());
      return CompletableFuture.completedFuture(
          new DnsAnswer(
              name.transport(),
              List.of(new DnsAnswer.SrvTarget(List.of(address), 0, 1)),
              Duration.ofSeconds(LONGEST_TTL_SECONDS)));
    }
    // The name localhost is never a question for DNS (RFC 6761 section 6.3).
    boolean bySrv = name.port() == Endpoint.NO_PORT && !isLocalhost(name.host());
    return byServices(name, bySrv ? transports : List.of());
  }

  private CompletableFuture<DnsAnswer> byServices(Endpoint name, List<Transport> transports) {
    if (transports.isEmpty()) {
      return byAddress(name, LONGEST_TTL_SECONDS);
    }
    var service = new Endpoint(transports.get(0), name.host(), name.port());
    CompletableFuture<List<Timed<Srv>>> services = records().services(serviceName(service));
    return services
        .handle((found, failure) -> Optional.ofNullable(failure))
        .thenCompose(
            failure -> {
              if (failure.isPresent()) {
                return despite(failure.get(), name);
              }
              if (services.join().isEmpty()) {
                return byServices(name, transports.subList(1, transports.size()));
              }
              if (servedBySrv.size() < CACHED_NAMES) {
                servedBySrv.add(name);
              }
              return hosts(service, services.join());
            });
  }

  /**
   * Some servers fail every SRV question, so a name that never had such records goes by its address
   * for now. One that had them must not lose its servers to a passing fault.
   */
  private CompletableFuture<DnsAnswer> despite(Throwable srvFailure, Endpoint name) {
    CompletableFuture<DnsAnswer> failed = CompletableFuture.failedFuture(srvFailure);
    return servedBySrv.contains(name)
        ? failed
        : byAddress(name, TimeUnit.NANOSECONDS.toSeconds(FAILURE_NANOS))
            .exceptionallyCompose(again -> failed);
  }

  private CompletableFuture<DnsAnswer> byAddress(Endpoint name, long ttlSeconds) {
    var itself = new Srv(0, 1, name.portOrDefault(), name.host());
    return hosts(name, List.of(new Timed<>(itself, ttlSeconds)));
  }

  private static String serviceName(Endpoint name) {
    return (name.transport().isSecure() ? "_sips." : "_sip.")
        + (name.transport().isStream() ? "_tcp." : "_udp.")
        + name.host();
  }

  private CompletableFuture<DnsAnswer> hosts(Endpoint name, List<Timed<Srv>> found) {
    List<Timed<Srv>> services =
        found.stream()
            .filter(service -> !service.data().target().equals(".")) // "not offered here"
            .sorted(
                Comparator.comparingInt((Timed<Srv> service) -> service.data().priority())
                    .thenComparing(service -> service.data().target())
                    .thenComparingInt(service -> service.data().port()))
            .limit(MOST_HOSTS)
            .toList();
    List<CompletableFuture<List<Timed<byte[]>>>> addresses =
        services.stream().map(service -> addresses(service.data().target())).toList();
    return CompletableFuture.allOf(addresses.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            all ->
                answer(name, services, addresses.stream().map(CompletableFuture::join).toList()));
  }

  private CompletableFuture<List<Timed<byte[]>>> addresses(String host) {
    if (isLocalhost(host)) {
      return CompletableFuture.completedFuture(
          List.of(
              new Timed<>(NetUtil.LOCALHOST4.getAddress(), LONGEST_TTL_SECONDS),
              new Timed<>(NetUtil.LOCALHOST6.getAddress(), LONGEST_TTL_SECONDS)));
    }
    List<InetAddress> listed = hostsFile.addresses(host);
    if (!listed.isEmpty()) {
      return CompletableFuture.completedFuture(
          listed.stream()
              .map(each -> new Timed<>(each.getAddress(), HostsFile.TTL_SECONDS))
              .toList());
    }
    CompletableFuture<List<Timed<byte[]>>> six = records().addresses(host, DnsRecordType.AAAA);
    return records()
        .addresses(host, DnsRecordType.A)
        .thenCompose(
            four ->
                // Some DNS servers fail every AAAA question, which must not cost the A records.
                (four.isEmpty() ? six : six.exceptionally(failure -> List.of()))
                    .thenApply(
                        more -> {
                          List<Timed<byte[]>> both = new ArrayList<>(four);
                          both.addAll(more);
                          return both;
                        }));
  }

  private static boolean isLocalhost(String host) {
    return host.equalsIgnoreCase("localhost") || host.equalsIgnoreCase("localhost.");
  }

  private static DnsAnswer answer(
      Endpoint name, List<Timed<Srv>> services, List<List<Timed<byte[]>>> addresses) {
    List<DnsAnswer.SrvTarget> hosts = new ArrayList<>();
    long ttl = LONGEST_TTL_SECONDS;
    for (int i = 0; i < services.size(); i++) {
      Srv service = services.get(i).data();
      ttl = Math.min(ttl, services.get(i).ttlSeconds());
      for (Timed<byte[]> address : addresses.get(i)) {
        ttl = Math.min(ttl, address.ttlSeconds());
      }
      List<InetSocketAddress> sockets =
          addresses.get(i).stream()
              .map(Timed::data)
              .sorted(
                  Comparator.comparingInt((byte[] address) -> address.length)
                      .thenComparing(Arrays::compareUnsigned))
              .map(address -> named(name.host(), address, service.port()))
              .toList();
      if (!sockets.isEmpty()) {
        hosts.add(new DnsAnswer.SrvTarget(sockets, service.priority(), service.weight()));
      }
    }
    if (hosts.isEmpty()) {
      throw new CompletionException(new IOException("DNS has no address for it"));
    }
    return new DnsAnswer(name.transport(), hosts, Duration.ofSeconds(Math.max(1, ttl)));
  }

  private static InetSocketAddress named(String name, byte[] address, int port) {
    try {
      return new InetSocketAddress(InetAddress.getByAddress(name, address), port);
    } catch (UnknownHostException e) {
      throw new CompletionException(new IOException("DNS gave a malformed record", e));
    }
  }

  /** Made on first use, so that a proxy that knows only addresses never pays for it. */
  private DnsClient records() {
    synchronized (lookups) {
      if (records == null) {
        records = new DnsClient(nameServers);
      }
      return records;
    }
  }

  @Override
  public void close() {
    DnsClient open;
    synchronized (lookups) {
      open = records;
    }
    if (open != null) {
      open.close();
    }
  }
}
