package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.sip.transport.Transport;

/** Attended transfer and pick-up name a dialog that only one server of a pool has. */
class NamedDialogTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;
  private final Peer other = stage.peer(Transport.UDP, "192.0.2.11", 5060);

  private static String name(Sip invite, String format) {
    return format.formatted(invite.get("Call-ID"), invite.get("From").replaceFirst(".*tag=", ""));
  }

  private Sip replacing(Sip invite) {
    return caller.request("INVITE").with(name(invite, "Replaces: %s;to-tag=callee;from-tag=%s"));
  }

  @ParameterizedTest
  @CsvSource({
    "INVITE, Replaces: %s;to-tag=callee;from-tag=%s",
    "INVITE, Join: %s ; from-tag=callee ; TO-TAG=%s",
    "REFER, Target-Dialog: %s;remote-tag=callee;local-tag=%s"
  })
  void itGoesToTheServerThatHasTheDialog(String method, String header) {
    Dialog call = stage.call();
    stage.backends(other, server);
    for (int i = 0; i < 20; i++) {
      caller.send(caller.request(method).with(name(call.invite(), header)));
      server.send(server.expect(method).response(200));
    }
    other.expect();
  }

  @Test
  void aCallThatStillRingsAtAnotherPhoneCanBePickedUpInOverload() {
    Peer desk = stage.peer(Transport.UDP, "198.51.100.8", 5060);
    Sip invite = server.send(server.request("INVITE").withUri("sip:desk@" + desk.address()));
    desk.send(desk.expect("INVITE").response(180));
    stage.overload();
    caller.send(replacing(invite));
    server.expect("INVITE");
  }

  @Test
  void aWrongTagOrAnEndedCallEarnsNothing() {
    Dialog up = stage.call();
    Dialog ended = stage.call();
    caller.send(ended.next("BYE", 2));
    server.send(server.expect("BYE").response(200));
    stage.overload();
    caller.send(replacing(up.invite()).replace("to-tag=callee", "to-tag=guess"));
    caller.send(replacing(ended.invite()));
    caller.expect("503", "503");
  }

  @Test
  void oneAdmittedCallIsNoLicenceForAChainOfOthers() {
    Sip latest = stage.call().invite();
    server.maxCalls = 1;
    stage.backends(server);
    stage.pass(100);
    int admitted = 0;
    for (int i = 0; i < 30; i++) {
      Sip next = caller.send(replacing(latest));
      for (Sip forwarded : server.takeAll()) {
        server.send(forwarded.response(200));
        latest = next;
        admitted++;
      }
    }
    assertThat(admitted).isEqualTo(8);
  }
}
