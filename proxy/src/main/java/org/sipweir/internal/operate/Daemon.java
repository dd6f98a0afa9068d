package org.sipweir.internal.operate;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.net.ProxyServer;
import org.sipweir.internal.net.udp.LinuxPort;
import org.sipweir.internal.operate.admin.AdminServer;
import org.sipweir.internal.operate.admin.Operations;
import org.sipweir.internal.operate.config.AdminSettings;
import org.sipweir.internal.operate.config.Configuration;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.sipweir.internal.operate.config.KeyFile;
import org.sipweir.internal.operate.config.TrailSettings;
import org.sipweir.internal.operate.metrics.ProxyStatus;
import org.sipweir.internal.operate.metrics.Recorder;
import org.sipweir.internal.operate.trail.HepTracer;
import org.sipweir.internal.sip.transport.Endpoint;
import org.slf4j.LoggerFactory;

/** A proxy with its admin port. Thread-safe: changes take turns on this object's lock. */
public final class Daemon implements Operations, AutoCloseable {
  /** Where the configuration comes from, at the start and at each reload. */
  public interface Loader {
    Configuration load() throws ConfigurationException;
  }

  private static final long DRAIN_POLL_MILLIS = 100;

  private final Loader loader;
  private final Recorder recorder;
  private final SourceBook sources = new SourceBook(new SecureRandom().nextLong());
  private final BanKeeper banKeeper;
  private final ProxyServer proxy;
  private @Nullable AdminServer admin;
  private boolean stopping;
  private volatile Configuration configuration;
  private volatile boolean draining;
  private volatile boolean lastReloadFailed;

  private Daemon(
      Loader loader, Configuration first, byte[] key, @Nullable Path banFile, Consumer<String> log)
      throws ConfigurationException, IOException {
    this.loader = loader;
    this.configuration = first;
    this.recorder = new Recorder(Clock.systemUTC(), log);
    HepTracer.Collector collector = collectorOf(first.trail());
    this.banKeeper = new BanKeeper(sources.bans, banFile, this::announce);
    sources.customers.set(first.proxy().policy().sources().contracts());
    recorder.refusals().writeTo(first.trail().refusalLog());
    recorder.tracer().set(collector, first.trail().filter());
    // Calls would otherwise wait while the new tables are copied, and the warm-up's are collected.
    Runnable collect = first.warmUp().isZero() ? () -> {} : System::gc;
    try {
      this.proxy = ProxyServer.start(first.proxy(), key, sources, recorder, collect);
    } catch (IOException e) {
      banKeeper.close();
      recorder.close();
      throw e;
    }
  }

  /**
   * Warms up, then opens the SIP listeners and the admin port. An exception's message is one clear
   * line.
   *
   * @param log hears each event, such as a change of regime or a reload, from any thread
   */
  public static Daemon start(Loader loader, Consumer<String> log)
      throws ConfigurationException, IOException {
    Configuration first = loader.load();
    Path keyFile = first.keyFile();
    byte[] key =
        keyFile != null
            ? KeyFile.open(keyFile)
            : KeyFile.openDefault(System.getenv(), LoggerFactory.getLogger(Daemon.class)::warn);
    Path beside = keyFile != null ? keyFile : KeyFile.defaultPlace(System.getenv());
    Path banFile = Objects.requireNonNullElse(first.banFile(), beside.resolveSibling("bans"));
    if (System.getProperty("os.name").equals("Linux") && !LinuxPort.isAvailable()) {
      LoggerFactory.getLogger(Daemon.class)
          .warn(
              "native sockets cannot be used here; Java's own cost more, and guard less in floods");
    }
    if (!first.warmUp().isZero()) {
      warmUp(first);
    }
    return new Daemon(loader, first, key, banFile, log).withAdminPort();
  }

  private static void warmUp(Configuration first) {
    try {
      WarmUp.run(first.proxy().loops(), WarmUp.ENOUGH_CALLS, first.warmUp());
    } catch (IOException | RuntimeException e) {
      LoggerFactory.getLogger(Daemon.class).warn("starting without a warm-up: {}", e.toString());
    }
  }

  /** A proxy inside another program: no file is touched, and the admin port is any on loopback. */
  public static Daemon embedded(Settings settings, Consumer<String> log) throws IOException {
    Configuration fixed =
        new Configuration(
            settings,
            AdminSettings.anyLoopbackPort(),
            null,
            null,
            TrailSettings.NONE,
            Duration.ZERO,
            Duration.ZERO,
            List.of());
    try {
      return new Daemon(() -> fixed, fixed, KeyFile.random(), null, log).withAdminPort();
    } catch (ConfigurationException e) {
      throw new IllegalStateException("these settings name no file and no collector", e);
    }
  }

  private Daemon withAdminPort() throws IOException {
    try {
      admin = configuration.admin() == null ? null : new AdminServer(this, recorder);
    } catch (IOException e) {
      close();
      throw e;
    }
    List<String> listeners = proxy.listeners().stream().map(String::valueOf).toList();
    announce(
        "sipweir %s is listening on %s%s"
            .formatted(
                version(),
                String.join(", ", listeners),
                statusPage().map(page -> "; status page at " + page).orElse("")));
    return this;
  }

  public ProxyServer proxy() {
    return proxy;
  }

  /** The status page's address, if there is an admin port. */
  public Optional<URI> statusPage() {
    if (admin == null) {
      return Optional.empty();
    }
    return Optional.of(URI.create("http://" + AdminSettings.authorityOf(admin.address()) + "/"));
  }

  @Override
  public AdminSettings adminSettings() {
    return Objects.requireNonNull(configuration.admin());
  }

  @Override
  public String version() {
    return packagedVersion();
  }

  /** The version in the jar's manifest. */
  public static String packagedVersion() {
    String version = Daemon.class.getPackage().getImplementationVersion();
    return Objects.requireNonNullElse(version, "(unpackaged)");
  }

  @Override
  public ProxyStatus read() {
    return new ProxyStatus(
        proxy.status(),
        proxy.occupancy(),
        proxy.connections(),
        proxy.shedding(),
        configuration.proxy().control().admission(),
        proxy.isReady(),
        draining,
        lastReloadFailed,
        proxy.backends().stream()
            .collect(Collectors.toMap(ResolvedBackend::name, ResolvedBackend::maxCalls, Math::max)),
        sources.customers.totals(),
        sources.bans.current(System.currentTimeMillis()));
  }

  @Override
  public boolean isLive() {
    return proxy.isLive();
  }

  @Override
  public boolean isReady() {
    return proxy.isReady();
  }

  @Override
  public synchronized void reload() throws ConfigurationException {
    try {
      Configuration next = loader.load();
      requireSame("admin", adminAddress(configuration), adminAddress(next));
      requireSame("key-file", configuration.keyFile(), next.keyFile());
      requireSame("ban-file", configuration.banFile(), next.banFile());
      HepTracer.Collector collector = collectorOf(next.trail());
      proxy.reload(next.proxy());
      sources.customers.set(next.proxy().policy().sources().contracts());
      recorder.refusals().writeTo(next.trail().refusalLog());
      // A trace that was switched while running stays so, unless the file says something new.
      boolean same =
          Objects.equals(configuration.trail().filter(), next.trail().filter())
              && recorder.tracer().collector() != null;
      recorder.tracer().set(collector, same ? recorder.tracer().filter() : next.trail().filter());
      configuration = next;
      lastReloadFailed = false;
      announce("reloaded the settings");
    } catch (ConfigurationException | IOException e) {
      lastReloadFailed = true;
      announce("reload failed, and the old settings stay in force: " + e.getMessage());
      throw new ConfigurationException(String.valueOf(e.getMessage()));
    }
  }

  @Override
  public synchronized boolean drain(boolean draining) {
    if (stopping) {
      return draining;
    }
    if (this.draining != draining) {
      this.draining = draining;
      proxy.drain(draining);
      announce(draining ? "draining: new work is refused, and calls go on" : "resumed");
    }
    return true;
  }

  @Override
  public synchronized boolean drainBackend(String name, boolean draining) {
    boolean known = proxy.drainBackend(name, draining);
    if (known) {
      recorder.event(name, draining ? "drained by the operator" : "resumed by the operator");
    }
    return known;
  }

  @Override
  public SourceBook sources() {
    return sources;
  }

  @Override
  public double weightOf(InetAddress source) {
    return configuration.proxy().policy().weightOf(source);
  }

  @Override
  public boolean ban(Ban ban) {
    boolean done = sources.bans.put(ban);
    if (done) {
      String end =
          ban.untilMillis() == Ban.FOR_GOOD
              ? ""
              : " until " + Instant.ofEpochMilli(ban.untilMillis());
      recorder.event(ban.range().toString(), "banned by the operator" + end);
      banKeeper.save();
    }
    return done;
  }

  @Override
  public boolean unban(AddressRange range) {
    boolean done = sources.bans.remove(range);
    if (done) {
      recorder.event(range.toString(), "unbanned by the operator");
      banKeeper.save();
    }
    return done;
  }

  @Override
  public synchronized boolean trace(@Nullable TraceFilter filter) {
    HepTracer.Collector collector = recorder.tracer().collector();
    if (collector != null) {
      recorder.tracer().set(collector, filter);
      announce(
          filter == null ? "tracing stopped by the operator" : "tracing started by the operator");
    }
    return collector != null;
  }

  /** Drains for good, and returns when no call is left, time is up or {@code hurry} opens. */
  public void finishCalls(CountDownLatch hurry) throws InterruptedException {
    synchronized (this) {
      drain(true);
      stopping = true;
    }
    long deadline = System.nanoTime() + configuration.drainTimeout().toNanos();
    boolean hurried;
    Occupancy left;
    do {
      // Waits first, since the loops publish what they hold only at their next tick.
      hurried = hurry.await(DRAIN_POLL_MILLIS, TimeUnit.MILLISECONDS);
      left = proxy.occupancy();
    } while (!hurried && left.calls() + left.pending() > 0 && deadline - System.nanoTime() > 0);
    announce(
        "stopping; calls still up: %d, requests unanswered: %d"
            .formatted(left.calls(), left.pending()));
  }

  @Override
  public void close() {
    if (admin != null) {
      admin.close();
    }
    proxy.close();
    banKeeper.close();
    recorder.close();
  }

  private static HepTracer.@Nullable Collector collectorOf(TrailSettings trail)
      throws ConfigurationException {
    Endpoint named = trail.collector();
    if (named == null) {
      return null;
    }
    var address = new InetSocketAddress(named.host(), named.port());
    if (address.isUnresolved()) {
      throw new ConfigurationException("hep: cannot find the host " + named.host());
    }
    return new HepTracer.Collector(address, trail.agent());
  }

  private void announce(String sentence) {
    recorder.event("", sentence);
  }

  private static @Nullable InetSocketAddress adminAddress(Configuration configuration) {
    AdminSettings admin = configuration.admin();
    return admin == null ? null : admin.address();
  }

  private static void requireSame(String setting, @Nullable Object old, @Nullable Object next)
      throws ConfigurationException {
    if (!Objects.equals(old, next)) {
      throw new ConfigurationException("a change of " + setting + " needs a restart");
    }
  }
}
