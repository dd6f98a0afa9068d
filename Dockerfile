FROM maven:3.9.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn -B -q -Dquick -Dmaven.test.skip=true package

# The SIP server and the callers of docker-compose.yml. Not part of the sipweir image.
FROM debian:12.11-slim AS peers
RUN apt-get update \
 && apt-get install -y --no-install-recommends kamailio sip-tester \
 && rm -rf /var/lib/apt/lists/*
USER 10001:10001

FROM eclipse-temurin:17.0.15_6-jre-jammy AS sipweir
RUN useradd --uid 10001 --home-dir /var/lib/sipweir --create-home sipweir
COPY --from=build /source/proxy/target/sipweir.jar /source/packaging/jvm.options /source/packaging/archive-classes /opt/sipweir/
RUN /opt/sipweir/archive-classes || true
USER 10001:10001
# The signing key is kept here.
VOLUME /var/lib/sipweir
EXPOSE 5060/udp 5060/tcp 9060/tcp
HEALTHCHECK --interval=10s --timeout=3s CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:9060/livez"]
ENTRYPOINT ["java", "@/opt/sipweir/jvm.options", "-XX:SharedArchiveFile=/opt/sipweir/sipweir.jsa", "-jar", "/opt/sipweir/sipweir.jar"]
CMD ["run", "--config", "/etc/sipweir/sipweir.yaml"]
