package org.sipweir.internal.operate.metrics;

import static org.sipweir.internal.operate.metrics.Meters.flag;
import static org.sipweir.internal.operate.metrics.Meters.label;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.Behaviour;
import org.sipweir.control.Health;
import org.sipweir.control.Mode;
import org.sipweir.control.Refusal;
import org.sipweir.control.Work;

/** The series of one backend, apart from its histograms. */
final class BackendMeters {
  record Snapshot(
      BackendStatus status, BackendRecorder recorder, WorkTotals totals, WorkTotals lastMinute)
      implements WorkMeters.Counts {
    @Override
    public long offered(Work kind) {
      return status.offered(kind);
    }

    @Override
    public long admitted(Work kind) {
      return status.admitted(kind);
    }

    @Override
    public long refused(Work kind, Refusal reason) {
      return status.refused(kind, reason);
    }

    @Override
    public long wouldRefuse(Work kind, Refusal reason) {
      return status.wouldRefuse(kind, reason);
    }
  }

  private final Meters<Snapshot> meters;

  private BackendMeters(Meters<Snapshot> meters) {
    this.meters = meters;
  }

  static Meters<Snapshot> register(MeterRegistry registry, Snapshot first) {
    Tags name = Tags.of("backend", first.status().name());
    Meters<Snapshot> meters = new Meters<>(registry, "sipweir_backend_", name, first);
    WorkMeters.register(meters);
    BackendMeters backend = new BackendMeters(meters);
    backend.state();
    backend.queue();
    backend.calls();
    backend.estimates();
    backend.behaviour("predicted", BackendStatus::predicted);
    backend.behaviour("measured", BackendStatus::measured);
    backend.traffic();
    return meters;
  }

  private void state() {
    gauge("up", "1 unless the server is silent or down.", b -> flag(b.health() == Health.UP));
    for (Health health : Health.values()) {
      String[] labels = {"health", label(health)};
      gauge("health", "1 for the present health.", b -> flag(b.health() == health), labels);
    }
    for (Mode mode : Mode.values()) {
      String[] labels = {"mode", label(mode)};
      gauge("mode", "1 for the present mode.", b -> flag(b.mode() == mode), labels);
      counter("mode_seconds", "Time spent in each mode.", b -> b.secondsIn(mode), labels);
    }
    counter("overload_onsets", "Times that overload has started.", BackendStatus::onsets);
    gauge("draining", "1 while it is kept free of new work.", b -> flag(b.draining()));
  }

  private void queue() {
    gauge("backlog", "Requests sent that the server has not worked off.", BackendStatus::backlog);
    String help = "The thresholds L, H and R, in requests of backlog.";
    gauge("threshold", help, b -> b.thresholds().low(), "threshold", "low");
    gauge("threshold", help, b -> b.thresholds().high(), "threshold", "high");
    gauge("threshold", help, b -> b.thresholds().limit(), "threshold", "limit");
    gauge(
        "stability_bound",
        "The backlog below which retransmissions cannot run away; NaN until capacity is known.",
        BackendStatus::stabilityBound);
    gauge(
        "stability_margin",
        "The stability bound less the backlog.",
        BackendStatus::stabilityMargin);
    gauge("waiting_requests", "Requests of admitted calls that wait here.", BackendStatus::held);
  }

  private void calls() {
    gauge(
        "calls", "Calls that are ringing or answered, in both directions.", b -> b.calls().count());
    gauge(
        "call_limit",
        "Calls in progress from which new ones are refused, learned or set; NaN if there is none.",
        b -> b.calls().limit());
    gauge(
        "background_limit",
        "Other new work let in each second, while a flood of it would break audio; otherwise NaN.",
        b -> b.calls().backgroundLimit());
    gauge(
        "scheduling_delay_seconds",
        "How long a media server's threads wait for the CPU; NaN if that is not measured.",
        b -> b.calls().schedulingDelaySeconds());
    gauge(
        "offered_erlangs",
        "The calls that would be in progress if none were refused; NaN until one has ended.",
        b -> b.calls().offeredErlangs());
    gauge(
        "predicted_call_loss_ratio",
        "The share of calls that Erlang's model expects the call limit to refuse.",
        b -> b.calls().predictedLoss());
    gauge(
        "measured_call_loss_ratio",
        "The share of calls that the call limit has lately refused.",
        b -> b.calls().measuredLoss());
  }

  private void estimates() {
    gauge(
        "capacity",
        "Requests a second that the server completes when busy; NaN until it has been busy.",
        BackendStatus::capacity);
    gauge(
        "rate_limit",
        "New work a second above which the server itself refuses; NaN if it does not.",
        BackendStatus::rateLimit);
    String help = "Requests a second, as the control estimates them.";
    gauge("estimated_rate", help, BackendStatus::offeredRate, "rate", "offered");
    gauge("estimated_rate", help, BackendStatus::admittedRate, "rate", "admitted");
    gauge("estimated_rate", help, BackendStatus::inDialogRate, "rate", "in_dialog");
    gauge("estimated_rate", help, BackendStatus::completedRate, "rate", "completed");
    gauge(
        "base_round_trip_seconds",
        "The round-trip time with no queue; NaN until the first answer.",
        BackendStatus::baseRoundTripSeconds);
    gauge(
        "resend_probability",
        "p: the probability that a resend goes out when its timer fires.",
        BackendStatus::resendProbability);
  }

  private void behaviour(String source, Function<BackendStatus, Behaviour> of) {
    gauge(
        source + "_loss_ratio",
        "The " + source + " share of new work that is refused.",
        b -> of.apply(b).newWorkLoss());
    gauge(
        source + "_held_ratio",
        "The " + source + " share of admitted calls' requests that have to wait.",
        b -> of.apply(b).admittedLoss());
    gauge(
        source + "_wait_seconds",
        "The " + source + " mean wait in the server's queue.",
        b -> of.apply(b).waitSeconds());
    gauge(
        source + "_onsets_per_second",
        "The " + source + " rate at which overload starts.",
        b -> of.apply(b).onsetsPerSecond());
  }

  private void traffic() {
    String help = "sipweir's own resends, sent or withheld, and callers' repeats, absorbed.";
    counter("resends", help, BackendStatus::resendsSent, "action", "sent");
    counter("resends", help, BackendStatus::resendsWithheld, "action", "withheld");
    meters.counter("resends", help, s -> s.recorder().absorbed.sum(), "action", "absorbed");
    counter("held", "Requests of admitted calls that have had to wait.", BackendStatus::heldTotal);
    counter("dropped", "Requests dropped because too many were waiting.", BackendStatus::dropped);
    counter("failovers", "New work moved to another backend.", BackendStatus::failovers);
    meters.counter(
        "failed_disconnects",
        "BYE requests that failed or timed out.",
        s -> s.recorder().disconnectsFailed.sum());
  }

  private void gauge(
      String name, String help, ToDoubleFunction<BackendStatus> value, String... labels) {
    meters.gauge(name, help, s -> value.applyAsDouble(s.status()), labels);
  }

  private void counter(
      String name, String help, ToDoubleFunction<BackendStatus> value, String... labels) {
    meters.counter(name, help, s -> value.applyAsDouble(s.status()), labels);
  }
}
