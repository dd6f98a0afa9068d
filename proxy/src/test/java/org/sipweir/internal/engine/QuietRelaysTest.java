package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.sip.transport.Transport;

/** A call whose relay is put away at every step, against the same call with no time for that. */
class QuietRelaysTest {
  private static final long QUIET_MILLIS = 80;

  @Test
  void aPauseChangesNothingThatIsSent() {
    for (int seed = 0; seed < 60; seed++) {
      assertThat(transcript(seed, QUIET_MILLIS))
          .as("seed " + seed)
          .hasSizeGreaterThan(3)
          .isEqualTo(transcript(seed, 0));
    }
  }

  private static List<String> transcript(int seed, long pauseMillis) {
    var random = new Random(seed);
    var stage = new Stage();
    Peer outside = seed % 2 == 0 ? stage.caller : stage.peer(Transport.TCP, "198.51.100.8", 5060);
    boolean outward = seed % 6 == 0;
    Peer from = outward ? stage.server : outside;
    Peer to = outward ? outside : stage.server;
    Sip invite =
        from.request("INVITE")
            .withUri("sip:bob@" + to.address())
            .withVia(seed % 5 == 0 ? ";rtx-p" : "");
    from.send(invite);
    Sip forwarded = to.expect("INVITE");
    to.send(forwarded.response(random.nextBoolean() ? 100 : 180));
    for (int step = 0; step < 3; step++) {
      stage.pass(pauseMillis);
      switch (random.nextInt(5)) {
        case 0 -> from.send(invite.as("CANCEL"));
        case 1, 2 -> from.send(invite);
        default -> to.send(forwarded.response(183, "fork" + step));
      }
    }
    stage.pass(pauseMillis);
    to.send(forwarded.response(new int[] {200, 200, 401, 486, 503}[random.nextInt(5)]));
    to.send(forwarded.response(200, "late"));
    List<String> sent = new ArrayList<>();
    Stream.of(from, to).forEach(peer -> peer.takeAll().forEach(sip -> sent.add(sip.text())));
    sent.add(stage.engine.occupancy().pending() + " pending, " + stage.dialogs.size() + " dialogs");
    return sent;
  }

  @Test
  void aRelayThatIsPutAwayStillCounts() {
    var stage = new Stage();
    stage.caller.send(stage.caller.request("INVITE"));
    stage.server.send(stage.server.expect("INVITE").response(180));
    Occupancy before = stage.engine.occupancy();
    stage.pass(QUIET_MILLIS);
    assertThat(stage.engine.occupancy())
        .usingRecursiveComparison()
        .ignoringFields("timers")
        .isEqualTo(before);
    stage.assertEmptyAfter(300_000);
  }
}
