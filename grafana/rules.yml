# Each alert compares one figure with one number, so that it is easy to graph and to adjust.
groups:
  - name: sipweir-figures
    rules:
      # What observe mode would have refused counts too. A dead server is not an overloaded one.
      - record: backend:sipweir_excess:ratio_rate1m
        expr: |
          sum by (job, backend) (
              rate(sipweir_backend_refused_total{reason!~"unavailable|saturated"}[1m])
            + rate(sipweir_backend_would_refuse_total{reason!~"unavailable|saturated"}[1m])
          ) / sum by (job, backend) (rate(sipweir_backend_offered_total[1m]))

      # Capacity and the bound are NaN until a server has been busy, and "> 0" drops those samples.
      - record: backend:sipweir_capacity:sum
        expr: sum by (job, backend) (sipweir_backend_capacity > 0)

      - record: backend:sipweir_capacity:ratio_to_usual
        expr: |
          avg_over_time(backend:sipweir_capacity:sum[2m])
            / quantile_over_time(0.9, backend:sipweir_capacity:sum[6h])

      - record: instance_backend:sipweir_backlog:ratio_to_bound
        expr: avg_over_time(sipweir_backend_backlog[1m]) / (sipweir_backend_stability_bound > 0)

      - record: instance_backend:sipweir_loss_prediction:error_5m
        expr: |
          abs(
              avg_over_time(sipweir_backend_predicted_loss_ratio[5m])
            - avg_over_time(sipweir_backend_measured_loss_ratio[5m])
          ) and on (job, instance) sipweir_admission{policy="on"} == 1
          # The queue's model says nothing of what the call limit refuses.
          unless on (job, instance, backend) avg_over_time(sipweir_backend_measured_call_loss_ratio[5m]) > 0.05

  - name: sipweir-alerts
    rules:
      - alert: SipweirSustainedOverload
        expr: backend:sipweir_excess:ratio_rate1m > 0.05
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.backend }} has no room for {{ $value | humanizePercentage }} of its new work"
          action: Look at the busiest sources with sipweir top. Ban a flood; for real demand, add a backend.

      - alert: SipweirBackendDown
        expr: sipweir_backend_up == 0
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.backend }} does not answer {{ $labels.instance }}"
          action: Check the server's process and the network to it. sipweir uses it again as soon as it answers.

      - alert: SipweirCapacityFell
        expr: backend:sipweir_capacity:ratio_to_usual < 0.7
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.backend }} works at {{ $value | humanizePercentage }} of its usual speed"
          action: Check the server's CPU, its database and recent changes. Drain it if others can take its load.

      - alert: SipweirBacklogNearBound
        expr: instance_backend:sipweir_backlog:ratio_to_bound > 0.9
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The backlog of {{ $labels.backend }} is at {{ $value | humanizePercentage }} of the stability bound"
          action: Retransmissions may bury the server. Set admission to on, unpin the thresholds, or lower delay-target.

      - alert: SipweirPredictionOff
        expr: instance_backend:sipweir_loss_prediction:error_5m > 0.15
        for: 15m
        labels:
          severity: info
        annotations:
          summary: "Predicted and measured loss of {{ $labels.backend }} are {{ $value | humanizePercentage }} apart"
          action: Trust the measured figure, not the model, for this server. Look for bursts or a rate limit in the server.

      - alert: SipweirSourceRefused
        expr: >-
          sum by (source) (rate(sipweir_source_refused_total{source!="other", reason!="draining"}[2m]))
          / sum by (source) (rate(sipweir_source_offered_total[2m])) > 0.05
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }} is refused {{ $value | humanizePercentage }} of its new work"
          action: See the reason with sipweir top. Raise its limit if it has outgrown it, and ban it if it floods.

      - alert: SipweirDown
        expr: up{job="sipweir"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Prometheus cannot scrape {{ $labels.instance }}"
          action: Check that sipweir runs, and that Prometheus has its token.

      - alert: SipweirSaturated
        expr: avg_over_time(sipweir_shedding_ratio[1m]) > 0.01
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} is short of CPU and refuses calls for that reason"
          action: Block a flood in the firewall. For real demand, give sipweir more cores or add an instance.

      - alert: SipweirReloadFailed
        expr: sipweir_last_reload_failed == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} refused its new settings, and may not start with them"
          action: Read the cause in its log or run sipweir check on the file, then reload.
