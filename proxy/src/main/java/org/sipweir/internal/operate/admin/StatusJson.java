package org.sipweir.internal.operate.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.function.ToIntFunction;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.Behaviour;
import org.sipweir.control.CallStatus;
import org.sipweir.control.SourceStatus;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.operate.metrics.History;
import org.sipweir.internal.operate.metrics.LogEvent;
import org.sipweir.internal.operate.metrics.ProxyStatus;
import org.sipweir.internal.operate.metrics.Ratio;
import org.sipweir.internal.operate.metrics.TimeSeries;
import org.sipweir.internal.operate.metrics.TimeSeries.Interval;
import org.sipweir.internal.operate.metrics.WorkTotals;

/** The JSON behind the status page and {@code sipweir status}. What is not known is null. */
final class StatusJson {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private StatusJson() {}

  static String status(
      String version,
      ProxyStatus reading,
      History history,
      List<String> advice,
      List<LogEvent> events) {
    StatusSummary summary = StatusSummary.of(reading, history, !advice.isEmpty());
    ObjectNode json =
        NODES
            .objectNode()
            .put("version", version)
            .put("level", word(summary.level()))
            .put("summary", summary.sentence())
            .put("ready", reading.ready())
            .put("draining", reading.draining())
            .put("admission", word(reading.admission()))
            .put("calls", reading.occupancy().calls())
            .put("transactions", reading.occupancy().transactions())
            .put("connections", reading.connections());
    json.set("shedding", number(reading.shedding()));
    advice.forEach(json.putArray("advice")::add);
    putTraffic(json, history.proxy());
    ArrayNode backends = json.putArray("backends");
    for (BackendStatus backend : reading.pool().backends()) {
      putBackend(
          backends.addObject(),
          backend,
          history.backend(backend),
          reading.ceilings().getOrDefault(backend.name(), 0));
    }
    ArrayNode sources = json.putArray("sources");
    for (SourceStatus source : reading.pool().heaviestSources()) {
      ObjectNode entry = sources.addObject().put("source", SourceKey.name(source.source()));
      entry.set("offered_per_second", number(source.offeredRate()));
      entry.set("admitted_per_second", number(source.admittedRate()));
    }
    ArrayNode recent = json.putArray("events");
    for (LogEvent event : events) {
      recent
          .addObject()
          .put("time", event.time().truncatedTo(ChronoUnit.MILLIS).toString())
          .put("subject", event.subject().isEmpty() ? null : event.subject())
          .put("text", event.sentence());
    }
    return json.toPrettyString() + "\n";
  }

  /** One array for each series, as a chart wants them. Times are in seconds since 1970. */
  static String history(TimeSeries track, Instant now, long nowNanos) {
    List<Interval> spans = track.seconds();
    ObjectNode json = NODES.objectNode();
    double epoch = now.toEpochMilli() / 1e3;
    json.set("time", series(spans, span -> epoch - (nowNanos - span.to().nanos()) / 1e9));
    json.set("offered_per_second", series(spans, span -> span.perSecond(WorkTotals::offered)));
    json.set("admitted_per_second", series(spans, span -> span.perSecond(WorkTotals::admitted)));
    json.set("refused_per_second", series(spans, span -> span.perSecond(WorkTotals::refused)));
    json.set(
        "would_refuse_per_second", series(spans, span -> span.perSecond(WorkTotals::wouldRefuse)));
    json.set("backlog", series(spans, span -> span.to().backlog()));
    json.set("low", series(spans, span -> threshold(span, Thresholds::low)));
    json.set("high", series(spans, span -> threshold(span, Thresholds::high)));
    json.set("limit", series(spans, span -> threshold(span, Thresholds::limit)));
    json.set("capacity", series(spans, span -> span.to().capacity()));
    json.set("calls", series(spans, span -> span.to().calls()));
    json.set("call_limit", series(spans, span -> span.to().callLimit()));
    return json + "\n";
  }

  private static void putBackend(
      ObjectNode json, BackendStatus backend, TimeSeries track, int ceiling) {
    Interval lately = track.last(BackendState.SPAN);
    json.put("name", backend.name())
        .put("state", word(BackendState.of(backend, lately)))
        .put("health", word(backend.health()))
        .put("mode", word(backend.mode()))
        .put("draining", backend.draining())
        .put("priority", backend.priority())
        .put("backlog", backend.backlog())
        .put("held", backend.held())
        .put("low", backend.thresholds().low())
        .put("high", backend.thresholds().high())
        .put("limit", backend.thresholds().limit());
    LimitingFactor factor = LimitingFactor.of(backend, lately, ceiling);
    json.put("limited_by", word(factor.kind())).put("why", factor.sentence());
    json.set("offered_calls_per_second", number(lately.perSecond(WorkTotals::offeredCalls)));
    json.set("admitted_calls_per_second", number(lately.perSecond(WorkTotals::admittedCalls)));
    json.set("capacity_calls_per_second", number(LimitingFactor.capacityInCalls(backend, lately)));
    json.set("weight", number(backend.weight()));
    json.set("overload_share", number(lately.busyShare()));
    json.set("stability_bound", number(backend.stabilityBound()));
    json.set("completed_per_second", number(backend.completedRate()));
    json.set("capacity", number(backend.capacity()));
    json.set("rate_limit", number(backend.rateLimit()));
    json.set("resend_probability", number(backend.resendProbability()));
    putTraffic(json, track);
    CallStatus calls = backend.calls();
    json.put("calls", calls.count());
    json.set("call_limit", number(calls.limit()));
    json.set("background_limit", number(calls.backgroundLimit()));
    json.set("mean_call_seconds", number(calls.meanSeconds()));
    json.set("offered_erlangs", number(calls.offeredErlangs()));
    json.set("scheduling_delay_seconds", number(calls.schedulingDelaySeconds()));
    putBehaviour(json.putObject("predicted"), backend.predicted(), calls.predictedLoss());
    putBehaviour(json.putObject("measured"), backend.measured(), calls.measuredLoss());
  }

  private static void putTraffic(ObjectNode json, TimeSeries track) {
    Interval lately = track.last(BackendState.SPAN);
    json.set("offered_per_second", number(lately.perSecond(WorkTotals::offered)));
    json.set("admitted_per_second", number(lately.perSecond(WorkTotals::admitted)));
    json.set("refused_per_second", number(lately.perSecond(WorkTotals::refused)));
    json.set("would_refuse_per_second", number(lately.perSecond(WorkTotals::wouldRefuse)));
    WorkTotals lastMinute = track.last(History.RATIO_SPAN).totals();
    for (Ratio ratio : Ratio.values()) {
      json.set(word(ratio), number(ratio.of(lastMinute)));
    }
  }

  private static void putBehaviour(ObjectNode json, Behaviour behaviour, double callLoss) {
    json.set("call_loss", number(callLoss));
    json.set("loss", number(behaviour.newWorkLoss()));
    json.set("held", number(behaviour.admittedLoss()));
    json.set("wait_seconds", number(behaviour.waitSeconds()));
    json.set("onsets_per_second", number(behaviour.onsetsPerSecond()));
  }

  private static double threshold(Interval span, ToIntFunction<Thresholds> which) {
    Thresholds thresholds = span.to().thresholds();
    return thresholds == null ? Double.NaN : which.applyAsInt(thresholds);
  }

  private static ArrayNode series(List<Interval> spans, ToDoubleFunction<Interval> value) {
    return NODES
        .arrayNode()
        .addAll(spans.stream().map(span -> number(value.applyAsDouble(span))).toList());
  }

  static JsonNode number(double value) {
    if (!Double.isFinite(value)) {
      return NODES.nullNode();
    }
    BigDecimal rounded = BigDecimal.valueOf(value).setScale(4, RoundingMode.HALF_EVEN);
    return NODES.numberNode(new BigDecimal(rounded.stripTrailingZeros().toPlainString()));
  }

  private static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
