apiVersion: 1
providers:
  - name: sipweir
    type: file
    options:
      path: /etc/grafana/dashboards
