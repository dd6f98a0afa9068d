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
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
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

  private record Route(
      HttpMethod method,
      Access access,
      Pattern path,
      Function<AdminRequest, FullHttpResponse> handler) {}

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
    add(Access.OPEN, "/", request -> resource("status.html", "text/html"));
    add(Access.OPEN, "/status\\.js", request -> resource("status.js", "text/javascript"));
    add(Access.OPEN, "/incident\\.js", request -> resource("incident.js", "text/javascript"));
    add(Access.OPEN, "/page\\.js", request -> resource("page.js", "text/javascript"));
    add(Access.OPEN, "/status\\.css", request -> resource("status.css", "text/css"));
    add(
        Access.OPEN,
        "/uplot\\.js",
        request -> resource(UPLOT + "uPlot.iife.min.js", "text/javascript"));
    add(Access.OPEN, "/uplot\\.css", request -> resource(UPLOT + "uPlot.min.css", "text/css"));
    add(Access.OPEN, "/livez", request -> health(proxy.isLive(), "live"));
    add(Access.OPEN, "/readyz", request -> health(proxy.isReady(), "ready"));
    add(Access.READ, "/metrics", request -> metrics());
    add(Access.READ, "/api/v1/status", request -> status());
    add(Access.READ, "/api/v1/history", request -> history(history.proxy()));
    add(Access.READ, "/api/v1/backends/(.+)/history", request -> history(request.subject()));
    add(Access.CHANGE, "/api/v1/reload", request -> reload());
    add(Access.CHANGE, "/api/v1/drain", request -> drain(true));
    add(Access.CHANGE, "/api/v1/resume", request -> drain(false));
    add(Access.CHANGE, "/api/v1/backends/(.+)/drain", request -> drain(request.subject(), true));
    add(Access.CHANGE, "/api/v1/backends/(.+)/resume", request -> drain(request.subject(), false));
    var incident = new IncidentRoutes(proxy, recorder);
    add(Access.READ, "/api/v1/sources", incident::sources);
    add(Access.READ, "/api/v1/refusals", request -> incident.refusals());
    add(Access.READ, "/api/v1/bans", request -> incident.bans());
    add(HttpMethod.PUT, Access.CHANGE, "/api/v1/bans/(.*)", incident::ban);
    add(HttpMethod.DELETE, Access.CHANGE, "/api/v1/bans/(.*)", incident::unban);
    add(Access.READ, "/api/v1/trace", request -> incident.trace());
    add(HttpMethod.PUT, Access.CHANGE, "/api/v1/trace", incident::startTrace);
    add(HttpMethod.DELETE, Access.CHANGE, "/api/v1/trace", request -> incident.trace(null));
  }

  CompletableFuture<FullHttpResponse> respond(HttpRequest request) {
    String path;
    Map<String, List<String>> query;
    try {
      var uri = new QueryStringDecoder(request.uri());
      path = uri.path();
      query = uri.parameters();
    } catch (IllegalArgumentException e) {
      return completedFuture(Reply.text(BAD_REQUEST, "the path is not a valid URL path"));
    }
    HttpMethod method =
        request.method().equals(HttpMethod.HEAD) ? HttpMethod.GET : request.method();
    List<String> allowed = new ArrayList<>();
    for (Route route : routes) {
      Matcher match = route.path().matcher(path);
      if (match.matches() && route.method().equals(method)) {
        return respond(request, route, new AdminRequest(match, query));
      } else if (match.matches()) {
        allowed.add(route.method().name());
      }
    }
    if (allowed.isEmpty()) {
      return completedFuture(Reply.text(NOT_FOUND, "no such route"));
    }
    FullHttpResponse response =
        Reply.text(METHOD_NOT_ALLOWED, "use " + String.join(" or ", allowed));
    response
        .headers()
        .set(HttpHeaderNames.ALLOW, String.join(", ", allowed).replace("GET", "GET, HEAD"));
    return completedFuture(response);
  }

  private CompletableFuture<FullHttpResponse> respond(
      HttpRequest http, Route route, AdminRequest request) {
    FullHttpResponse refusal = route.access().refusal(http.headers(), proxy.adminSettings());
    if (refusal != null) {
      return completedFuture(refusal);
    }
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return route.handler().apply(request);
          } catch (AdminRequest.Mistake e) {
            return Reply.text(BAD_REQUEST, String.valueOf(e.getMessage()));
          }
        },
        route.access() == Access.CHANGE ? changes : Runnable::run);
  }

  private void add(Access access, String path, Function<AdminRequest, FullHttpResponse> handler) {
    add(access == Access.CHANGE ? HttpMethod.POST : HttpMethod.GET, access, path, handler);
  }

  private void add(
      HttpMethod method,
      Access access,
      String path,
      Function<AdminRequest, FullHttpResponse> handler) {
    routes.add(new Route(method, access, Pattern.compile(path), handler));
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
    return Reply.json(
        StatusJson.status(
            proxy.version(), proxy.read(), history, recorder.advice(), recorder.events()));
  }

  private FullHttpResponse history(String backend) {
    TimeSeries track = history.backend(backend);
    return track == null ? noSuchBackend() : history(track);
  }

  private static FullHttpResponse history(TimeSeries track) {
    return Reply.json(StatusJson.history(track, Instant.now(), System.nanoTime()));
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
