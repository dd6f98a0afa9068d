package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.telemetry.Counter;

/** Requests that cannot be proxied, and bytes that are no SIP at all. */
class BadInputTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "INVITE sip|INVITE  sip|400",
        "sip:bob@192.0.2.1|bob|400",
        "sip:bob@192.0.2.1|sip:bob@192.0.2.1:70000|400",
        "sip:bob@192.0.2.1|sip:|400",
        "sip:bob@192.0.2.1|mailto:bob@example.com|416",
        "1 SIP/2.0|1 SIP/3.0|505",
        "Max-Forwards: 70|Max-Forwards: 0|483",
        "Max-Forwards: 70|Max-Forwards: 256|400",
        "Max-Forwards: 70|Max-Forwards 70|400",
        "Max-Forwards: 70|Proxy-Require: a, b|420",
        "Max-Forwards: 70|Route: nonsense|400",
        "Max-Forwards: 70|Call-ID: second|400",
        "CSeq: 1 INVITE|CSeq: 1 BYE|400",
        "CSeq: 1|CSeq: 2147483648|400",
        "From:|Form:|400",
        "<sip:bob@example.com>|<sip:bob@example.com|400",
        "<sip:bob@example.com>|bob|400",
        "Content-Length: 0|Content-Length: 1|400",
        "Content-Length: 0|Content-Length: -1|400"
      })
  void badRequestIsAnsweredAndLeavesNothingBehind(String good, String bad, String status) {
    Sip request = caller.send(caller.request("INVITE").replace(good, bad));
    caller.send(request.ack(caller.expect(status)));
    assertThat(stage.unread()).isEmpty();
    stage.assertEmptyAfter(100);
    stage.call();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<sip:@example.com>",
        "<sip:+1 555@pbx_1>",
        "M\u00fcller <sip:m\u00fcller@example.com>",
        "<urn:service:sos>"
      })
  void addressesThatAProxyDoesNotUseNeedNotBePerfect(String address) {
    caller.send(
        caller
            .request("INVITE")
            .replace("<sip:alice@example.com>", address)
            .replace("<sip:bob@example.com>", address));
    assertThat(server.expect("INVITE").get("To")).isEqualTo(address);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sip:*98#@pbx_1.example.",
        "sip:+1555;npdi;rn=+1666@3com.example;user=phone",
        "tel:911",
        "SIP:a:b@[::1]"
      })
  void requestUrisThatGatewaysSendArePassed(String uri) {
    caller.send(caller.request("INVITE").withUri(uri));
    assertThat(server.expect("INVITE").startLine()).contains(uri);
  }

  @Test
  void requestThatOutgrowsADatagramGives513AndIsNotBlamedOnTheServer() {
    Sip invite = caller.request("INVITE");
    caller.send(invite.with("Subject: " + "x".repeat(65_480 - invite.text().length())));
    caller.expect("513");
    server.expect();
    stage.assertEmptyAfter(33_000);
  }

  @Test
  void tooManyHeadersGive513() {
    caller.send(caller.request("INVITE").replace("From:", "X: y\r\n".repeat(300) + "From:"));
    assertThat(caller.expect("513").get("Call-ID")).isEqualTo("call1");
    assertThat(stage.counter(Counter.LIMIT_HEADERS)).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"x", "\0\1\2", "GET / HTTP/1.1\r\nHost: x\r\n\r\n", "SIP/2.0 99 No\r\n\r\n"})
  void whatCannotBeAnsweredIsCounted(String junk) {
    caller.send(new Sip(junk));
    assertThat(stage.unread()).isEmpty();
    assertThat(stage.counter(Counter.MALFORMED_DROPPED)).isEqualTo(1);
  }

  /** The RFCs' own files are not ours to ship, so they are read from beside the checkout. */
  @TestFactory
  Stream<DynamicTest> tortureMessagesHaveAnAllowedOutcome() throws IOException {
    Path folder = Path.of("../../shared");
    Assumptions.assumeTrue(
        Files.isDirectory(folder.resolve("rfc4475")),
        "the RFC 4475 and RFC 5118 messages are not beside the checkout");
    List<DynamicTest> tests = new ArrayList<>();
    for (String rfc : List.of("rfc4475", "rfc5118")) {
      List<String> rows = Files.readAllLines(folder.resolve(rfc + "/expected.tsv"));
      for (String row : rows.subList(1, rows.size())) {
        String[] cells = row.split("\t");
        String text =
            Files.readString(folder.resolve(rfc + "/" + cells[0]), StandardCharsets.ISO_8859_1);
        Sip message = new Sip(rfc.equals("rfc5118") ? wireReady(text) : text);
        tests.add(
            DynamicTest.dynamicTest(
                cells[0],
                () ->
                    assertThat(outcome(message))
                        .as(cells[0])
                        .isIn((Object[]) cells[3].split("\\|"))));
      }
    }
    assertThat(tests).hasSize(49 + 12);
    return tests.stream();
  }

  private static String outcome(Sip message) {
    var fresh = new Stage();
    fresh.caller.send(message);
    if (!fresh.server.takeAll().isEmpty()) {
      return "forward";
    }
    return fresh.unread().stream().map(Sip::kind).findFirst().orElse("drop");
  }

  private static String wireReady(String published) {
    String[] parts = published.replace("\r\n", "\n").replace("\n", "\r\n").split("\r\n\r\n", 2);
    String body = parts.length == 2 ? parts[1] : "";
    return parts[0]
            .stripTrailing()
            .replaceAll("Content-Length: *\\d+", "Content-Length: " + body.length())
        + "\r\n\r\n"
        + body;
  }
}
