package org.sipweir.internal.operate.admin;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.CONFLICT;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;
import static io.netty.handler.codec.http.HttpResponseStatus.UNPROCESSABLE_ENTITY;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.sipweir.internal.operate.metrics.Exporter;
import org.sipweir.internal.operate.metrics.History;
import org.sipweir.internal.operate.metrics.ProxyStatus;
import org.sipweir.internal.operate.metrics.Recorder;
import org.sipweir.internal.operate.metrics.TimeSeries;

/** What each path of the admin port does. Owned by the admin thread. */
final class AdminRoutes {
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
  private static final String JSON = "application/json";

  private record Route(
      Access access, Pattern path, Function<MatchResult, FullHttpResponse> handler) {}

  private final List<Route> routes = new ArrayList<>();
  private final Operations proxy;
  private final Recorder recorder;
  private final History history;
  private final Executor changes;

  /** Made at the first scrape, so that start-up does not wait for Micrometer to load. */
  private @Nullable Exporter exporter;

  /** Changes run on {@code changes}, so that a slow reload holds up no health check. */
  AdminRoutes(Operations proxy, Recorder recorder, History history, Executor changes) {
    this.proxy = proxy;
    this.recorder = recorder;
    this.history = history;
    this.changes = changes;
    add(Access.OPEN, "/", path -> resource("status.html", "text/html"));
    add(Access.OPEN, "/status\\.js", path -> resource("status.js", "text/javascript"));
    add(Access.OPEN, "/status\\.css", path -> resource("status.css", "text/css"));
    add(
        Access.OPEN,
        "/uplot\\.js",
        path -> resource(UPLOT + "uPlot.iife.min.js", "text/javascript"));
    add(Access.OPEN, "/uplot\\.css", path -> resource(UPLOT + "uPlot.min.css", "text/css"));
    add(Access.OPEN, "/livez", path -> health(proxy.isLive(), "live"));
    add(Access.OPEN, "/readyz", path -> health(proxy.isReady(), "ready"));
    add(Access.READ, "/metrics", path -> metrics());
    add(Access.READ, "/api/v1/status", path -> status());
    add(Access.READ, "/api/v1/history", path -> history(history.proxy()));
    add(Access.READ, "/api/v1/backends/(.+)/history", path -> history(path.group(1)));
    add(Access.CHANGE, "/api/v1/reload", path -> reload());
    add(Access.CHANGE, "/api/v1/drain", path -> drain(true));
    add(Access.CHANGE, "/api/v1/resume", path -> drain(false));
    add(Access.CHANGE, "/api/v1/backends/(.+)/drain", path -> drain(path.group(1), true));
    add(Access.CHANGE, "/api/v1/backends/(.+)/resume", path -> drain(path.group(1), false));
  }

  CompletableFuture<FullHttpResponse> respond(HttpRequest request) {
    String path;
    try {
      path = new QueryStringDecoder(request.uri()).path();
    } catch (IllegalArgumentException e) {
      return completedFuture(Reply.text(BAD_REQUEST, "the path is not a valid URL path"));
    }
    for (Route route : routes) {
      Matcher match = route.path().matcher(path);
      if (match.matches()) {
        return respond(request, route, match);
      }
    }
    return completedFuture(Reply.text(NOT_FOUND, "no such route"));
  }

  private CompletableFuture<FullHttpResponse> respond(
      HttpRequest request, Route route, MatchResult path) {
    boolean change = route.access() == Access.CHANGE;
    HttpMethod expected = change ? HttpMethod.POST : HttpMethod.GET;
    HttpMethod method =
        request.method().equals(HttpMethod.HEAD) ? HttpMethod.GET : request.method();
    if (!method.equals(expected)) {
      FullHttpResponse response = Reply.text(METHOD_NOT_ALLOWED, "use " + expected);
      response.headers().set(HttpHeaderNames.ALLOW, change ? "POST" : "GET, HEAD");
      return completedFuture(response);
    }
    FullHttpResponse refusal = route.access().refusal(request.headers(), proxy.adminSettings());
    if (refusal != null) {
      return completedFuture(refusal);
    }
    return CompletableFuture.supplyAsync(
        () -> route.handler().apply(path), change ? changes : Runnable::run);
  }

  private void add(Access access, String path, Function<MatchResult, FullHttpResponse> handler) {
    routes.add(new Route(access, Pattern.compile(path), handler));
  }

  private static FullHttpResponse resource(String name, String type) {
    try (InputStream in =
        Objects.requireNonNull(AdminRoutes.class.getResourceAsStream(name), name)) {
      return Reply.of(OK, type, in.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static FullHttpResponse health(boolean good, String word) {
    return good ? Reply.text(OK, word) : Reply.text(SERVICE_UNAVAILABLE, "not " + word);
  }

  private FullHttpResponse metrics() {
    ProxyStatus reading = proxy.read();
    if (exporter == null) {
      exporter = new Exporter(recorder, history, reading, proxy.version());
    }
    return Reply.ok("text/plain; version=0.0.4", exporter.scrape(reading));
  }

  private FullHttpResponse status() {
    return Reply.ok(
        JSON,
        StatusJson.status(
            proxy.version(), proxy.read(), history, recorder.advice(), recorder.events()));
  }

  private FullHttpResponse history(String backend) {
    TimeSeries track = history.backend(backend);
    return track == null ? noSuchBackend() : history(track);
  }

  private static FullHttpResponse history(TimeSeries track) {
    return Reply.ok(JSON, StatusJson.history(track, Instant.now(), System.nanoTime()));
  }

  private FullHttpResponse reload() {
    try {
      proxy.reload();
      return Reply.text(OK, "reloaded");
    } catch (ConfigurationException e) {
      return Reply.text(UNPROCESSABLE_ENTITY, "the old settings stay in force: " + e.getMessage());
    }
  }

  private FullHttpResponse drain(boolean draining) {
    return proxy.drain(draining)
        ? drained(draining)
        : Reply.text(CONFLICT, "sipweir is shutting down");
  }

  private FullHttpResponse drain(String backend, boolean draining) {
    return proxy.drainBackend(backend, draining) ? drained(draining) : noSuchBackend();
  }

  private static FullHttpResponse drained(boolean draining) {
    return Reply.text(OK, draining ? "draining" : "resumed");
  }

  private static FullHttpResponse noSuchBackend() {
    return Reply.text(NOT_FOUND, "no such backend; /api/v1/status has their names");
  }
}
