# promtool test rules grafana/rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 15s
group_eval_order: [sipweir-figures, sipweir-alerts]

tests:
  - name: overload alerts when it lasts, also in observe mode, but not for a spike or a dead server
    interval: 15s
    input_series:
      - {series: 'sipweir_backend_offered_total{backend="busy"}', values: 0+100x40}
      - {series: 'sipweir_backend_refused_total{backend="busy", reason="overload"}', values: 0+25x40}
      - {series: 'sipweir_backend_would_refuse_total{backend="busy", reason="overload"}', values: 0x40}
      - {series: 'sipweir_backend_offered_total{backend="observed"}', values: 0+100x40}
      - {series: 'sipweir_backend_refused_total{backend="observed", reason="overload"}', values: 0x40}
      - {series: 'sipweir_backend_would_refuse_total{backend="observed", reason="overload"}', values: 0+50x40}
      - {series: 'sipweir_backend_offered_total{backend="spike"}', values: 0+100x40}
      - {series: 'sipweir_backend_refused_total{backend="spike", reason="overload"}', values: 0+90x8 720x31}
      - {series: 'sipweir_backend_would_refuse_total{backend="spike", reason="overload"}', values: 0x40}
      - {series: 'sipweir_backend_offered_total{backend="dead"}', values: 0+100x40}
      - {series: 'sipweir_backend_refused_total{backend="dead", reason="unavailable"}', values: 0+100x40}
      - {series: 'sipweir_backend_would_refuse_total{backend="dead", reason="unavailable"}', values: 0x40}
    alert_rule_test:
      - {alertname: SipweirSustainedOverload, eval_time: 4m}
      - alertname: SipweirSustainedOverload
        eval_time: 6m
        exp_alerts:
          - exp_labels: {backend: busy, severity: warning}
            exp_annotations:
              summary: busy has no room for 25% of its new work
              action: &overload Look at the busiest sources with sipweir top. Ban a flood; for real demand, add a backend.
          - exp_labels: {backend: observed, severity: warning}
            exp_annotations:
              summary: observed has no room for 50% of its new work
              action: *overload

  - name: a backend is down after half a minute, and no longer once it answers
    interval: 15s
    input_series:
      - {series: 'sipweir_backend_up{backend="a", instance="edge"}', values: 1 0 1 1 0 0 0 0 1}
    alert_rule_test:
      - {alertname: SipweirBackendDown, eval_time: 15s}
      - alertname: SipweirBackendDown
        eval_time: 1m45s
        exp_alerts:
          - exp_labels: {backend: a, instance: edge, severity: critical}
            exp_annotations:
              summary: a does not answer edge
              action: Check the server's process and the network to it. sipweir uses it again as soon as it answers.
      - {alertname: SipweirBackendDown, eval_time: 2m}

  - name: a capacity that halves alerts, but one that is unknown or wavers does not
    interval: 1m
    input_series:
      - {series: 'sipweir_backend_capacity{backend="slower"}', values: NaN NaN NaN 400x26 200x20}
      - {series: 'sipweir_backend_capacity{backend="wavers"}', values: 400x29 340x20}
      - {series: 'sipweir_backend_capacity{backend="unknown"}', values: NaN NaN NaN}
    alert_rule_test:
      - {alertname: SipweirCapacityFell, eval_time: 35m}
      - alertname: SipweirCapacityFell
        eval_time: 45m
        exp_alerts:
          - exp_labels: {backend: slower, severity: warning}
            exp_annotations:
              summary: slower works at 50% of its usual speed
              action: Check the server's CPU, its database and recent changes. Drain it if others can take its load.

  - name: a backlog that stays near the bound alerts, but a controlled one does not
    interval: 15s
    input_series:
      - {series: 'sipweir_backend_backlog{backend="near"}', values: 190x16}
      - {series: 'sipweir_backend_stability_bound{backend="near"}', values: 200x16}
      - {series: 'sipweir_backend_backlog{backend="controlled"}', values: 70x8 195 70x7}
      - {series: 'sipweir_backend_stability_bound{backend="controlled"}', values: 200x16}
    alert_rule_test:
      - {alertname: SipweirBacklogNearBound, eval_time: 1m}
      - alertname: SipweirBacklogNearBound
        eval_time: 3m
        exp_alerts:
          - exp_labels: {backend: near, severity: critical}
            exp_annotations:
              summary: The backlog of near is at 95% of the stability bound
              action: Retransmissions may bury the server. Set admission to on, unpin the thresholds, or lower delay-target.

  - name: a lasting gap between prediction and measurement alerts, unless nothing may be refused
    interval: 1m
    input_series:
      - {series: 'sipweir_admission{instance="edge", policy="on"}', values: 1x20}
      - {series: 'sipweir_backend_predicted_loss_ratio{instance="edge", backend="far"}', values: 0.25x20}
      - {series: 'sipweir_backend_measured_loss_ratio{instance="edge", backend="far"}', values: 0.5x20}
      - {series: 'sipweir_backend_predicted_loss_ratio{instance="edge", backend="close"}', values: 0.47x20}
      - {series: 'sipweir_backend_measured_loss_ratio{instance="edge", backend="close"}', values: 0.5x20}
      - {series: 'sipweir_backend_predicted_loss_ratio{instance="edge", backend="full"}', values: 0x20}
      - {series: 'sipweir_backend_measured_loss_ratio{instance="edge", backend="full"}', values: 0.5x20}
      - {series: 'sipweir_backend_measured_call_loss_ratio{instance="edge", backend="full"}', values: 0.5x20}
      - {series: 'sipweir_admission{instance="off", policy="on"}', values: 0x20}
      - {series: 'sipweir_backend_predicted_loss_ratio{instance="off", backend="far"}', values: 0.5x20}
      - {series: 'sipweir_backend_measured_loss_ratio{instance="off", backend="far"}', values: 0x20}
    alert_rule_test:
      - {alertname: SipweirPredictionOff, eval_time: 10m}
      - alertname: SipweirPredictionOff
        eval_time: 17m
        exp_alerts:
          - exp_labels: {instance: edge, backend: far, severity: info}
            exp_annotations:
              summary: Predicted and measured loss of far are 25% apart
              action: Trust the measured figure, not the model, for this server. Look for bursts or a rate limit in the server.

  - name: a named source that keeps being refused alerts, but the unnamed rest does not
    interval: 15s
    input_series:
      - {series: 'sipweir_source_offered_total{source="acme"}', values: 0+100x40}
      - {series: 'sipweir_source_refused_total{source="acme", reason="max_calls"}', values: 0+20x40}
      - {series: 'sipweir_source_offered_total{source="calm"}', values: 0+100x40}
      - {series: 'sipweir_source_refused_total{source="calm", reason="max_calls"}', values: 0+1x40}
      - {series: 'sipweir_source_offered_total{source="other"}', values: 0+100x40}
      - {series: 'sipweir_source_refused_total{source="other", reason="banned"}', values: 0+90x40}
    alert_rule_test:
      - {alertname: SipweirSourceRefused, eval_time: 4m}
      - alertname: SipweirSourceRefused
        eval_time: 6m
        exp_alerts:
          - exp_labels: {source: acme, severity: warning}
            exp_annotations:
              summary: acme is refused 20% of its new work
              action: See the reason with sipweir top. Raise its limit if it has outgrown it, and ban it if it floods.

  - name: sipweir's own troubles
    interval: 1m
    input_series:
      - {series: 'up{job="sipweir", instance="gone"}', values: 1 0x9}
      - {series: 'up{job="node", instance="other"}', values: 0x10}
      - {series: 'sipweir_shedding_ratio{instance="edge"}', values: 0 0.3x9}
      - {series: 'sipweir_last_reload_failed{instance="edge"}', values: 0 1x9}
    alert_rule_test:
      - {alertname: SipweirDown, eval_time: 1m}
      - {alertname: SipweirSaturated, eval_time: 1m}
      - {alertname: SipweirReloadFailed, eval_time: 1m}
      - alertname: SipweirDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: sipweir, instance: gone, severity: critical}
            exp_annotations:
              summary: Prometheus cannot scrape gone
              action: Check that sipweir runs, and that Prometheus has its token.
      - alertname: SipweirSaturated
        eval_time: 8m
        exp_alerts:
          - exp_labels: {instance: edge, severity: critical}
            exp_annotations:
              summary: edge is short of CPU and refuses calls for that reason
              action: Block a flood in the firewall. For real demand, give sipweir more cores or add an instance.
      - alertname: SipweirReloadFailed
        eval_time: 8m
        exp_alerts:
          - exp_labels: {instance: edge, severity: warning}
            exp_annotations:
              summary: edge refused its new settings, and may not start with them
              action: Read the cause in its log or run sipweir check on the file, then reload.
