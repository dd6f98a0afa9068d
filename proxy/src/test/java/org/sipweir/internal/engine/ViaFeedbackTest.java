package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.sip.message.Span;

/** Resend probability and RFC 7339 values in Via, in both roles. */
class ViaFeedbackTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  @Test
  void offerIsStrippedDownstreamAndAnsweredInEveryResponse() {
    caller.send(
        caller
            .request("INVITE")
            .withVia(
                ";rtx-p;oc;oc-algo=\"loss,rate\", SIP/2.0/UDP far.example;oc;oc-algo=\"loss,A\""));
    Sip forwarded = server.expect("INVITE");
    assertThat(forwarded.all("Via").get(1))
        .isEqualTo(caller.via() + ";branch=z9hG4bK1, SIP/2.0/UDP far.example");
    server.send(
        forwarded
            .response(200)
            .replace("far.example", "far.example;oc=100;oc-validity=9999;rtx-p=0"));

    String values =
        caller.via()
            + ";branch=z9hG4bK1;rtx-p=1;oc=0;oc-algo=\"rate\";oc-validity=0;oc-seq=1800000000.0000%d, SIP/2.0/UDP far.example";
    assertThat(caller.takeAll())
        .extracting(sip -> sip.get("Via"))
        .containsExactly(values.formatted(0), values.formatted(1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "oc|loss",
        "oc;oc-algo=\"A, RATE ,loss\"|rate",
        "oc;oc-algo = loss|loss",
        "oc;oc-algo=\"rated,loss\"|loss",
        "oc;oc-algo=\"lossy\"|none",
        "oc;oc-algo|none",
        "oc-algo=\"rate\"|none"
      })
  void theBestAlgorithmThatIsOfferedIsChosen(String offer, String chosen) {
    caller.send(caller.request("INVITE").withVia(";" + offer));
    Span answer = Span.of(caller.expect("100").get("Via")).parameter("oc-algo");
    assertThat(answer == null ? "none" : answer.unquoted().toString()).isEqualTo(chosen);
  }

  @ParameterizedTest
  @CsvSource({"0.000, 0", "1, 2", "7, 2", "-1, 2", "x, 2"})
  void backendsResendProbabilityIsObeyedIfItIsOne(String value, int copies) {
    caller.send(caller.request("MESSAGE"));
    server.send(server.expect("MESSAGE").response(200).replace(";rtx-p", ";rtx-p=" + value));
    server.answersProbes = false;
    caller.send(caller.request("INVITE"));
    server.expect("INVITE");
    stage.pass(1600);
    assertThat(server.takeAll()).hasSize(copies);
  }

  @ParameterizedTest
  @CsvSource({
    "'oc=100;oc-algo=\"loss\";oc-validity=2000;oc-seq=1.5', 503",
    "oc = 100, 503",
    "oc=100;oc-validity=0, 100",
    "oc=101, 100",
    "oc;oc-validity=2000, 100",
    "'oc=0;oc-algo=\"rate\";oc-validity=2000', 100"
  })
  void backendsOverloadControlIsObeyedWhileValid(String values, String outcome) {
    caller.send(caller.request("MESSAGE"));
    server.send(server.expect("MESSAGE").response(200).replace("oc;oc-algo=\"loss\"", values));
    caller.send(caller.request("INVITE"));
    caller.expect("200", outcome);
    server.takeAll().forEach(invite -> server.send(invite.response(180)));
    stage.pass(2100);
    caller.takeAll();
    stage.call();
  }
}
