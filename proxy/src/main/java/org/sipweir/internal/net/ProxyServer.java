package org.sipweir.internal.net;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.sipweir.control.Health;
import org.sipweir.control.PoolGroup;
import org.sipweir.control.PoolStatus;
import org.sipweir.internal.engine.Engine;
import org.sipweir.internal.engine.Shard;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.call.DialogDirectory;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.net.dns.ServerLocator;
import org.sipweir.internal.net.socket.Sockets;
import org.sipweir.internal.net.tls.PemFiles;
import org.sipweir.internal.sip.transport.Listener;

/**
 * A running proxy: one engine on each event loop, and a thread that follows DNS and the PEM files.
 *
 * <p>Any thread may read its state, without waiting. Changes are made one at a time, and return
 * when every loop has them.
 */
public final class ProxyServer implements AutoCloseable {
  private static final int MOST_DEFAULT_LOOPS = 8;
  private static final int UPKEEP_MILLIS = 500;
  private static final long STUCK_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** The subject of events that concern no one backend. */
  private static final String ITSELF = "sipweir";

  private final Sockets sockets;
  private final ServerLocator locator;
  private final Telemetry telemetry;
  private final PoolGroup pools;
  private final HeavySources heavySources;
  private final List<Worker> workers = new ArrayList<>();
  private final ScheduledExecutorService upkeep =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("sipweir-upkeep", true));

  private Settings settings;
  private BackendResolver resolver;
  private PemFiles pem;
  private volatile List<ResolvedBackend> backends = List.of();
  private volatile boolean draining;
  private volatile boolean closed;

  private ProxyServer(
      Settings settings,
      PemFiles pem,
      Sockets sockets,
      ServerLocator locator,
      BackendResolver resolver,
      Telemetry telemetry) {
    this.settings = settings;
    this.pem = pem;
    this.sockets = sockets;
    this.locator = locator;
    this.resolver = resolver;
    this.telemetry = telemetry;
    this.heavySources = new HeavySources(sockets::divert);
    this.pools = new PoolGroup(sockets.loops().size());
  }

  /**
   * Binds the listeners, finds the backends and begins to serve.
   *
   * @param key signs what sipweir puts in Via, Record-Route and Path
   * @throws IOException with one line for the operator
   */
  public static ProxyServer start(
      Settings settings, byte[] key, SourceBook sources, Telemetry telemetry) throws IOException {
    return start(settings, key, sources, telemetry, () -> {});
  }

  /** The same, and runs {@code whenBuilt} when its tables are made and no message has been read. */
  public static ProxyServer start(
      Settings settings, byte[] key, SourceBook sources, Telemetry telemetry, Runnable whenBuilt)
      throws IOException {
    var pem = new PemFiles(settings);
    Sockets sockets = Sockets.open(settings, loopsFor(settings), telemetry);
    var locator = new ServerLocator(settings.nameServers());
    try {
      BackendResolver resolver =
          BackendResolver.resolve(settings.backends(), locator, sockets, null);
      var server = new ProxyServer(settings, pem, sockets, locator, resolver, telemetry);
      server.serve(key, sources, whenBuilt);
      return server;
    } catch (IOException | RuntimeException e) {
      sockets.close();
      locator.close();
      throw e;
    }
  }

  private static int loopsFor(Settings settings) {
    // Half the cores: the kernel's own work on each packet, the compiler and TLS need the rest.
    int warranted = Math.min(MOST_DEFAULT_LOOPS, Runtime.getRuntime().availableProcessors() / 2);
    return settings.loops() > 0 ? settings.loops() : Math.max(1, warranted);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the upkeep ends with close()
  private synchronized void serve(byte[] key, SourceBook sources, Runnable whenBuilt) {
    // First, so that the engines are made with the backends' own listeners in place.
    List<ResolvedBackend> found = resolver.backends(pem.credentials());
    int count = sockets.loops().size();
    long memoryBytes = Runtime.getRuntime().maxMemory() / 3 / count;
    var dialogs = new DialogDirectory();
    var seeds = new SecureRandom();
    for (int i = 0; i < count; i++) {
      var engine =
          new Engine(
              new Shard(i, count, pools, dialogs, sources, key, memoryBytes),
              settings,
              sockets.network(i, locator::cached),
              telemetry,
              new SplittableRandom(seeds.nextLong()),
              System::currentTimeMillis,
              System.nanoTime());
      workers.add(
          new Worker(
              sockets.loops().get(i), engine, settings, telemetry, this::saturation, heavySources));
    }
    publish(found);
    whenBuilt.run();
    sockets.start(workers);
    upkeep.scheduleWithFixedDelay(
        this::keepUp, UPKEEP_MILLIS, UPKEEP_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** The listeners, those opened for backends included. */
  public List<Listener> listeners() {
    return sockets.listeners();
  }

  /** The backends as they resolve now. */
  public List<ResolvedBackend> backends() {
    return backends;
  }

  public PoolStatus status() {
    return pools.status();
  }

  /** What the engines held at their last tick. */
  public Occupancy occupancy() {
    return workers.stream()
        .map(worker -> worker.occupancy)
        .reduce(Occupancy.EMPTY, Occupancy::plus);
  }

  /** TCP and TLS connections, open or being opened. */
  public int connections() {
    return sockets.connections();
  }

  /** The share of new work being refused because sipweir itself is saturated. */
  public double shedding() {
    return Saturation.shareRefused(saturation());
  }

  private double saturation() {
    double most = 0;
    for (Worker worker : workers) {
      most = Math.max(most, worker.level);
    }
    return most;
  }

  /** Whether every loop is turning. */
  public boolean isLive() {
    long now = System.nanoTime();
    return !closed && workers.stream().allMatch(worker -> now - worker.tickedNanos < STUCK_NANOS);
  }

  /** Whether new calls should be sent here: it is not draining, and some backend is alive. */
  public boolean isReady() {
    return !draining
        && isLive()
        && status().backends().stream()
            .anyMatch(backend -> backend.health() != Health.DOWN && !backend.draining());
  }

  /**
   * Changes the settings and reads the PEM files again. Calls and connections are kept.
   *
   * @throws IOException with one line for the operator; nothing has changed then
   */
  public synchronized void reload(Settings next) throws IOException {
    if (closed) {
      throw new IOException("the proxy has stopped");
    }
    requireSame("the listeners", Set.copyOf(settings.listeners()), Set.copyOf(next.listeners()));
    requireSame("the number of loops", workers.size(), loopsFor(next));
    requireSame("the name servers", settings.nameServers(), next.nameServers());
    var loaded = new PemFiles(next);
    resolver = BackendResolver.resolve(next.backends(), locator, sockets, resolver);
    settings = next;
    pem = loaded;
    onEveryLoop(worker -> worker.reconfigure(next));
    publish(resolver.backends(pem.credentials()));
  }

  private static void requireSame(String what, Object now, Object next) throws IOException {
    if (!now.equals(next)) {
      throw new IOException("changing " + what + " needs a restart");
    }
  }

  /** Refuses all new work, or takes it again. Calls in progress go on. */
  public synchronized void drain(boolean draining) {
    this.draining = draining;
    onEveryLoop(worker -> worker.engine.drain(draining));
  }

  /** Keeps new work from one of {@link #backends}, or lets it come. False if there is none such. */
  public synchronized boolean drainBackend(String name, boolean draining) {
    if (backends.stream().noneMatch(server -> server.name().equals(name))) {
      return false;
    }
    onEveryLoop(worker -> worker.engine.drainBackend(name, draining));
    return true;
  }

  /** Has every loop tick so many times more, for a warm-up that is over in a second. */
  public synchronized void hurry(int ticks) {
    onEveryLoop(worker -> IntStream.range(0, ticks).forEach(i -> worker.loop.tick()));
  }

  private void publish(List<ResolvedBackend> found) {
    sockets.apply(settings, pem.credentials(), found);
    onEveryLoop(worker -> worker.engine.setBackends(found, System.nanoTime()));
    backends = found;
  }

  private void onEveryLoop(Consumer<Worker> change) {
    if (!closed) {
      workers.stream()
          .map(worker -> worker.loop.submit(() -> change.accept(worker)))
          .toList()
          .forEach(CompletableFuture::join);
    }
  }

  private synchronized void keepUp() {
    if (closed) {
      return;
    }
    try {
      if (resolver.refresh()) {
        publish(resolver.backends(pem.credentials()));
      }
      renewCredentials();
      heavySources.update(List.of(), settings.policy().emergencyNumbers(), System.nanoTime());
      double share = shedding();
      if (share > 0) {
        sockets
            .notices()
            .tell(ITSELF, "saturated: shedding " + (int) Math.ceil(100 * share) + "% of new work");
      }
    } catch (RuntimeException e) {
      sockets.notices().bug(e);
    }
  }

  private void renewCredentials() {
    try {
      if (pem.renew()) {
        sockets.apply(settings, pem.credentials(), backends);
        telemetry.event(ITSELF, "the PEM files have changed, and new connections use them");
      }
    } catch (IOException e) {
      telemetry.event(ITSELF, "keeping the certificates in use: " + e.getMessage());
    }
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      upkeep.shutdown();
      sockets.close();
      locator.close();
    }
  }
}
