# As docker-compose.yml runs it. The intervals are short so that the demo is lively;
# the rules and the dashboard work with any up to 15 s.
global:
  scrape_interval: 2s
  evaluation_interval: 2s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: sipweir
    # Not needed where Prometheus reaches the admin port on loopback.
    authorization:
      credentials_file: /run/secrets/read_token
    static_configs:
      - targets: ["sipweir:9060"]
