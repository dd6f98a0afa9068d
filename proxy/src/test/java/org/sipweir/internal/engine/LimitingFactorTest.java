package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.sipweir.control.BackendStatus;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.operate.admin.LimitingFactor;
import org.sipweir.internal.operate.metrics.History;
import org.sipweir.internal.operate.metrics.Recorder;

/** The status page's sentence on each backend, with a real engine on a fake clock behind it. */
class LimitingFactorTest {
  private final Stage stage = new Stage();
  private final Peer server = stage.server;
  private final Deque<Sip> queue = new ArrayDeque<>();

  /**
   * Offers 100 calls a second, of which the server answers as {@code answer} says, so many a
   * second.
   */
  private LimitingFactor after(int served, UnaryOperator<Sip> answer) {
    server.answersProbes = served >= 100;
    return after("INVITE", Set.of("INVITE"), served, answer);
  }

  /** The same for any method, where these kinds of request wait in the server's queue. */
  private LimitingFactor after(
      String method, Set<String> queued, int served, UnaryOperator<Sip> answer) {
    var history =
        new History(
            new Recorder(InstantSource.system(), line -> {}), stage.pools.status(), stage.nanos());
    for (int tick = 1; tick <= 1000; tick++) {
      stage.caller.send(stage.caller.request(method));
      server.takeAll().stream().filter(sent -> queued.contains(sent.kind())).forEach(queue::add);
      if (tick % (100 / served) == 0 && !queue.isEmpty()) {
        server.send(answer.apply(queue.remove()));
      }
      stage.pass(10);
      if (tick % 100 == 0) {
        history.sample(stage.pools.status(), stage.nanos());
      }
    }
    BackendStatus backend = stage.pools.status().backends().get(0);
    return LimitingFactor.of(
        backend, history.backend(backend).last(Duration.ofSeconds(3)), server.maxCalls);
  }

  @Test
  void nothing() {
    assertThat(after(100, invite -> invite.response(486)).sentence())
        .startsWith("Nothing limits it: it takes 100 calls a second");
  }

  @Test
  void itsQueue() {
    assertThat(after(50, invite -> invite.response(486)).sentence())
        .matches(
            "Its queue limits it: it takes (4[6-9]|5[0-4]) of 100 calls a second, and new work waits \\d+ ms.");
  }

  @Test
  void aSetCeiling() {
    server.maxCalls = 30;
    stage.backends(server);
    assertThat(after(100, invite -> invite.response(200)).sentence())
        .isEqualTo(
            "The set ceiling of 30 calls limits it: 30 are in progress, and it takes 0 of 100 calls a second.");
  }

  @Test
  void aFloodOfOtherWork() {
    String body = "v=0\r\ns=Asterisk\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\n";
    stage.pass(1000);
    stage.caller.send(stage.caller.request("INVITE"));
    server.send(
        server
            .takeAll()
            .get(0)
            .response(200)
            .replace("Length: 0\r\n\r\n", "Length: " + body.length() + "\r\n\r\n" + body));
    server.answersProbes = false;

    LimitingFactor factor =
        after("REGISTER", Set.of("REGISTER", "OPTIONS"), 50, request -> request.response(200));

    assertThat(factor.sentence())
        .matches(
            "Requests outside calls are limited to spare the audio of its 1 calls: it takes \\d+ of 100 new requests a second.");
  }

  @Test
  void itsOwn503s() {
    long[] next = {0};
    UnaryOperator<Sip> capped =
        invite -> {
          boolean room = stage.millis() >= next[0];
          next[0] = room ? Math.max(next[0], stage.millis() - 500) + 50 : next[0];
          return room ? invite.response(486) : invite.response(503).with("Retry-After: 300");
        };
    assertThat(after(100, capped).sentence())
        .matches("Its own 503s limit it: it takes [23]\\d of 100 calls a second.");
  }

  @Test
  void itsFeedback() {
    UnaryOperator<Sip> asking =
        invite ->
            invite
                .response(486)
                .replace(";oc;", ";oc=60;oc-validity=1000;oc-seq=" + stage.millis() + ".0;");
    assertThat(after(100, asking).sentence())
        .matches("Its own overload feedback limits it: it takes [34]\\d of 100 calls a second.");
  }
}
