package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.Span;

/** Whatever is done to one message of a call, the engine keeps its promises. */
class MutationTest {
  static final int STEPS = 9;

  private static final List<String> PIECES =
      List.of(
          "",
          ";",
          ",",
          "\"",
          "<",
          ">",
          "\\",
          "\r\n",
          "\r\n ",
          "\n",
          "\0",
          ":",
          "@",
          "[",
          "]",
          "=",
          " ",
          "%",
          "(",
          "?",
          "/",
          "99999999999999999999",
          ";tag=",
          ";rport",
          ";received",
          ";oc",
          ";sw=",
          ".",
          "\r\nReplaces: ",
          ";maddr=192.0.2.1",
          "\r\nRoute: ",
          "\r\nv: ",
          "\r\nl: 5");

  @Test
  void seededMutationsBreakNothing() {
    var random = new Random(11);
    for (int round = 0; round < 10; round++) {
      var stage = new Stage();
      for (int i = 0; i < 400; i++) {
        check(stage, random.nextInt(STEPS), text -> mutate(mutate(text, random), random));
      }
    }
  }

  private static String mutate(String text, Random random) {
    return splice(
        text,
        random.nextInt(1000),
        random.nextInt(3) * random.nextInt(8),
        PIECES.get(random.nextInt(PIECES.size())));
  }

  static String splice(String text, int position, int cut, String piece) {
    int at = position % (text.length() + 1);
    return text.substring(0, at) + piece + text.substring(Math.min(text.length(), at + cut));
  }

  /** Makes a call, and in it sends one changed message. The stage fails if the engine throws. */
  static void check(Stage stage, int step, UnaryOperator<String> change) {
    // Otherwise a request left unanswered by an earlier step could be resent in the middle of this.
    stage.control(settings -> settings.resendControl(false));
    Dialog call = stage.call();
    Sip offering = stage.caller.request("INVITE").withVia(";rport;rtx-p;oc;oc-algo=\"loss,rate\"");
    Peer sender = step < 4 ? stage.caller : stage.server;
    Sip original =
        switch (step) {
          case 0 -> offering.with("Route: <sip:192.0.2.1;lr>,<sip:[2001:db8::1]:5070;lr>");
          case 1 -> stage.caller.request("REGISTER").with("Supported: timer");
          case 2 -> call.next("BYE", 2).withUri(call.ok().contact());
          case 3 -> call.next("ACK", 1);
          case 4 -> call.forwarded().back("INVITE", stage.server.via());
          case 5 -> stage.server.request("MESSAGE").withUri("sip:bob@203.0.113.9");
          case 6 -> stage.server.request("INVITE").withUri(call.forwarded().contact());
          case 7 -> call.forwarded().back("BYE", stage.server.via()).without("Route");
          default -> {
            stage.caller.send(offering);
            yield stage
                .server
                .expect("INVITE")
                .response(503)
                .replace(";rtx-p", ";rtx-p=1.0;oc-validity=0;oc-seq=1.2");
          }
        };
    stage.unread();

    sender.send(new Sip(change.apply(original.text())));

    for (Peer peer : stage.peers()) {
      for (Sip sent : peer.takeAll()) {
        boolean request = !sent.text().startsWith("SIP/2.0 ");
        if (sender == stage.caller && peer != stage.server) {
          assertThat(peer.flow.remote().getAddress()).isEqualTo(sender.flow.remote().getAddress());
          assertThat(request).isFalse();
        }
        if (request) {
          assertThat(Scanner.rescan(Span.of(sent.bytes())).defect()).as(sent.text()).isNull();
          if (!sent.kind().equals("ACK")) {
            peer.send(sent.response(486));
          }
        }
      }
    }
    stage.pass(100);
    stage.unread();
  }
}
