package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.source.BusiestSources;
import org.sipweir.internal.sip.transport.Transport;

/** A source is banned for passwords that it has really tried, and for nothing else. */
class GuessersTest {
  private final Stage stage = new Stage();
  private final Peer server = stage.server;
  private final Peer guesser = stage.caller;
  private final Peer victim = stage.peer(Transport.UDP, "203.0.113.9", 5060);
  private int nonces;

  @BeforeEach
  void banAfterThreeInAMinute() {
    var rules =
        new SourceRules(
            List.of(), new SourceRules.Rate(3, Duration.ofMinutes(1)), Duration.ofMinutes(10));
    stage.configure(stage.settings.with(stage.settings.policy().with(rules)));
  }

  /** Sends a REGISTER with these credentials, if any, and has it answered so. */
  private void exchange(Peer from, String credentials, int status, String challenge) {
    Sip request = from.request("REGISTER");
    from.send(
        credentials.isEmpty()
            ? request
            : request.with("Authorization: Digest " + credentials + ", response=\"x\""));
    Sip response = server.expect("REGISTER").response(status);
    server.send(
        challenge.isEmpty()
            ? response
            : response.with("WWW-Authenticate: Digest realm=\"a,b\", " + challenge));
    stage.unread();
  }

  private String fresh() {
    return "nonce=\"n" + ++nonces + "\"";
  }

  private void guess(Peer from, int times, int status) {
    for (int i = 0; i < times; i++) {
      String nonce = fresh();
      exchange(from, "", 401, nonce);
      exchange(from, nonce, status, status == 401 ? fresh() : "");
    }
  }

  private List<String> banned() {
    return stage.sources.bans.current(stage.wallMillis()).stream()
        .map(ban -> ban.range().toString())
        .toList();
  }

  @ParameterizedTest
  @ValueSource(ints = {401, 403})
  void theThirdRejectionWithinAMinuteBansForAWhileButNotFromEmergencyCalls(int status) {
    guess(guesser, 2, status);
    stage.pass(61_000);
    guess(guesser, 2, status);
    assertThat(banned()).isEmpty();
    guess(guesser, 1, status);
    assertThat(banned()).containsExactly("198.51.100.7/32");
    assertThat(stage.refusals)
        .hasSize(5)
        .containsOnly("198.51.100.7 BAD_CREDENTIALS 192.0.2.10:5060");

    guesser.send(guesser.request("REGISTER"));
    guesser.send(guesser.request("INVITE").withUri("urn:service:sos"));
    server.send(server.expect("INVITE").response(486));
    stage.pass(600_000);
    assertThat(banned()).isEmpty();
  }

  @Test
  void firstChallengesStaleNoncesAndNoncesThatHaveServedAreNoFailures() {
    Peer phone = stage.peer(Transport.TLS, "198.51.100.8", 40000);
    for (int i = 0; i < 5; i++) {
      String nonce = fresh();
      exchange(phone, "nonce=\"\"", 401, nonce);
      exchange(phone, nonce, 401, fresh() + ", stale=TRUE");
      exchange(phone, nonce, 200, "");
      exchange(phone, nonce, 401, fresh());
      exchange(phone, fresh(), 407, "");
    }
    assertThat(stage.refusals).isEmpty();
    assertThat(stage.sources.table.rows(stage.nanos()))
        .allMatch(row -> row.failedAuthentications() == 0);
  }

  @Test
  void aForgerCannotHaveAnotherAddressBannedEvenIfTheServerGivesEveryoneOneNonce() {
    for (int i = 0; i < 10; i++) {
      exchange(victim, fresh(), 401, fresh());
      String seen = fresh();
      exchange(guesser, "", 401, seen);
      exchange(victim, seen, 401, fresh());
      String shared = fresh();
      exchange(i % 2 == 0 ? victim : guesser, "", 401, shared);
      exchange(i % 2 == 0 ? guesser : victim, "", 401, shared);
      exchange(victim, shared, 401, shared);
      exchange(victim, shared, 403, "");
    }
    assertThat(banned()).isEmpty();
    assertThat(stage.refusals).isEmpty();
  }

  @Test
  void anOpaqueValueOrAConnectionIsProofWhereTheNonceIsNot() {
    Peer connected = stage.peer(Transport.TCP, "2001:db8::7", 40000);
    exchange(victim, "", 401, "nonce=\"all\"");
    exchange(victim, "nonce=\"all\"", 200, "");
    for (int i = 0; i < 3; i++) {
      String challenge = "nonce=\"all\",opaque=\"" + i + "\"";
      exchange(guesser, "", 401, challenge);
      exchange(guesser, challenge, 403, "");
      exchange(connected, fresh(), 403, "");
    }
    assertThat(banned()).containsExactlyInAnyOrder("198.51.100.7/32", "2001:db8::/64");
  }

  @Test
  void trunksAreNeverBannedAndByDefaultNobodyIs() {
    stage.trunks("198.51.100.7");
    guess(guesser, 5, 403);
    assertThat(stage.refusals).isEmpty();
    stage.configure(stage.settings.with(Policy.DEFAULT));
    guess(victim, 50, 403);
    assertThat(banned()).isEmpty();
    assertThat(stage.sources.table.rows(stage.nanos()))
        .extracting(BusiestSources.Row::failedAuthentications)
        .containsExactly(50L, 5L);
  }
}
