# sipweir before a slow Kamailio server, under SIPp load that rises and falls.
#   http://127.0.0.1:3000  the Grafana dashboard
#   http://127.0.0.1:9060  the status page; its token is in compose/read.token
#   http://127.0.0.1:9090  Prometheus

x-confined: &confined
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-often: &often
  interval: 5s
  timeout: 3s
  retries: 12

services:
  sipweir:
    <<: *confined
    build: {context: ., target: sipweir}
    command:
      - run
      - --listen=udp:0.0.0.0:5060
      - --backend=udp:server:5080,max-calls=1000
      - --source=0.0.0.0/0,name=sipp,max-calls=2000
      - --admin=0.0.0.0:9060
      - --admin-read-token-file=/run/secrets/read_token
      - --drain-timeout=5s
    secrets: [read_token]
    ports: ["127.0.0.1:9060:9060"]
    depends_on:
      server: {condition: service_healthy}
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9060/readyz"]

  server:
    <<: *confined
    build: {context: ., target: peers}
    hostname: server
    command: [kamailio, -DD, -E, -Y, /tmp, -f, /etc/demo/server.cfg, -l, "udp:server:5080"]
    volumes: ["./compose/server.cfg:/etc/demo/server.cfg:ro"]
    healthcheck:
      <<: *often
      test: [CMD, kamcmd, -s, "tcp:127.0.0.1:2049", core.uptime]

  load:
    <<: *confined
    build: {context: ., target: peers}
    hostname: load
    init: true
    command: [bash, /etc/demo/load, /etc/demo/caller.xml, "sipweir:5060", "load:5070", "127.0.0.1:8888"]
    environment:
      STEP_SECONDS: ${STEP_SECONDS:-20}
      ROUNDS: ${ROUNDS:-100}
    volumes:
      - ./compose/load:/etc/demo/load:ro
      - ./bench/rig/caller.xml:/etc/demo/caller.xml:ro
    depends_on:
      sipweir: {condition: service_healthy}
    healthcheck:
      <<: *often
      test: [CMD, pidof, sipp]

  prometheus:
    <<: *confined
    image: prom/prometheus:v2.53.4
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=1d
      - --web.listen-address=0.0.0.0:9090
    secrets: [read_token]
    volumes:
      - ./grafana/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./grafana/rules.yml:/etc/prometheus/rules.yml:ro
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.2.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/sipweir.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

secrets:
  # Not much of a secret: it lets its holder read the demo's figures, and change nothing.
  read_token: {file: ./compose/read.token}
