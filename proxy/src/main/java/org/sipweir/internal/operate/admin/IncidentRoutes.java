package org.sipweir.internal.operate.admin;

import static io.netty.handler.codec.http.HttpResponseStatus.CONFLICT;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.Bans;
import org.sipweir.internal.engine.source.BusiestSources;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.operate.config.SourceSyntax;
import org.sipweir.internal.operate.metrics.Recorder;
import org.sipweir.internal.operate.trail.HepTracer;
import org.sipweir.internal.operate.trail.Refused;

/** The routes with which an operator finds a source, sees what it lost, stops it and traces it. */
final class IncidentRoutes {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
  private static final int SOURCES_SHOWN = 50;

  private final Operations proxy;
  private final Recorder recorder;

  IncidentRoutes(Operations proxy, Recorder recorder) {
    this.proxy = proxy;
    this.recorder = recorder;
  }

  FullHttpResponse sources(AdminRequest request) {
    int limit =
        request.takingOnly("limit").one("limit", IncidentRoutes::count).orElse(SOURCES_SHOWN);
    SourceBook book = proxy.sources();
    List<BusiestSources.Row> rows = book.table.rows(System.nanoTime());
    double admitted = rows.stream().mapToDouble(BusiestSources.Row::admitted).sum();
    ObjectNode json = NODES.objectNode();
    ArrayNode busiest = json.putArray("sources");
    for (BusiestSources.Row row : rows.subList(0, Math.min(limit, rows.size()))) {
      ObjectNode entry =
          busiest
              .addObject()
              .put("source", SourceKey.name(SourceKey.key(row.address())))
              .put("name", book.customers.nameOf(row.address()));
      entry.set("offered_per_second", StatusJson.number(row.offered()));
      entry.set("admitted_per_second", StatusJson.number(row.admitted()));
      entry.set("refused_per_second", StatusJson.number(row.refused()));
      entry.put("calls", row.calls()).put("failed_authentications", row.failedAuthentications());
      entry.set("share", StatusJson.number(admitted > 0 ? row.admitted() / admitted : 0));
      entry.set("weight", StatusJson.number(proxy.weightOf(row.address())));
      entry.put("banned", book.bans.of(row.address(), System::currentTimeMillis) != null);
    }
    return json(json);
  }

  private static int count(String text) {
    if (!text.matches("[1-9][0-9]{0,3}")) {
      throw new IllegalArgumentException("'" + text + "' is not a whole number from 1 to 9999");
    }
    return Integer.parseInt(text);
  }

  FullHttpResponse refusals() {
    var text = new StringWriter();
    try (JsonGenerator json = new JsonFactory().createGenerator(text).useDefaultPrettyPrinter()) {
      json.writeStartObject();
      json.writeArrayFieldStart("refusals");
      for (Refused refused : recorder.refusals().recent()) {
        refused.writeTo(json);
      }
      json.writeEndArray();
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Reply.json(text + "\n");
  }

  FullHttpResponse bans() {
    ObjectNode json = NODES.objectNode();
    json.putArray("bans")
        .addAll(
            proxy.sources().bans.current(System.currentTimeMillis()).stream()
                .map(IncidentRoutes::describe)
                .toList());
    return json(json);
  }

  FullHttpResponse ban(AdminRequest request) {
    long until =
        request
            .takingOnly("for")
            .one("for", SourceSyntax::banTime)
            .map(time -> System.currentTimeMillis() + time.toMillis())
            .orElse(Ban.FOR_GOOD);
    var ban = new Ban(request.subject(AddressRange::parse), until, false);
    return proxy.ban(ban)
        ? json(describe(ban))
        : Reply.text(CONFLICT, "there are " + Bans.MOST + " bans already; ban wider ranges");
  }

  FullHttpResponse unban(AdminRequest request) {
    AddressRange range = request.takingOnly().subject(AddressRange::parse).canonical();
    return proxy.unban(range)
        ? json(NODES.objectNode().put("range", range.toString()).put("banned", false))
        : Reply.text(NOT_FOUND, "there is no ban of exactly " + range);
  }

  private static ObjectNode describe(Ban ban) {
    return NODES
        .objectNode()
        .put("range", ban.range().toString())
        .put("banned", true)
        .put(
            "until",
            ban.untilMillis() == Ban.FOR_GOOD
                ? null
                : Instant.ofEpochMilli(ban.untilMillis()).toString())
        .put("by", ban.automatic() ? "ban-after" : "operator");
  }

  FullHttpResponse trace() {
    HepTracer.Collector collector = recorder.tracer().collector();
    TraceFilter filter = recorder.tracer().filter();
    ObjectNode json =
        NODES
            .objectNode()
            .put("tracing", filter != null)
            .put(
                "collector",
                collector == null ? null : NetUtil.toSocketAddressString(collector.address()));
    ArrayNode sources = json.putArray("sources");
    ArrayNode users = json.putArray("users");
    if (filter != null) {
      filter.sources().forEach(range -> sources.add(range.toString()));
      filter.users().stream().sorted().forEach(users::add);
    }
    return json(json);
  }

  FullHttpResponse startTrace(AdminRequest request) {
    request.takingOnly("source", "user");
    return trace(
        new TraceFilter(
            request.all("source", AddressRange::parse),
            Set.copyOf(request.all("user", SourceSyntax::user))));
  }

  FullHttpResponse trace(@Nullable TraceFilter filter) {
    return proxy.trace(filter)
        ? trace()
        : Reply.text(CONFLICT, "there is no collector; set hep, and reload");
  }

  private static FullHttpResponse json(JsonNode json) {
    return Reply.json(json.toPrettyString() + "\n");
  }
}
