package org.sipweir.internal.peers;

import static javax.sip.message.Request.ACK;
import static javax.sip.message.Request.BYE;
import static javax.sip.message.Request.CANCEL;
import static javax.sip.message.Request.INVITE;

import java.nio.file.Path;
import javax.sip.ClientTransaction;
import javax.sip.Dialog;
import javax.sip.ServerTransaction;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two JAIN-SIP stacks make whole calls through the packaged proxy. */
class JainSipPeersIT {
  private record Call(Dialog atCaller, Dialog atCallee) {}

  private JainPhone caller;
  private JainPhone callee;
  private int port;

  @ParameterizedTest
  @CsvSource({"udp, udp", "tcp, udp", "udp, tcp", "tcp, tcp"})
  void wholeCalls(String front, String back, @TempDir Path folder) throws Exception {
    port = Loopback.freePort();
    try (var calling = new JainPhone(front);
        var called = new JainPhone(back);
        var proxy = Sipweir.run(folder, port, back + ":127.0.0.1:" + called.port)) {
      caller = calling;
      callee = called;
      theCallerHangsUp();
      theCalleeReinvitesAndHangsUp();
      theCallerCancels();
    }
  }

  private void theCallerHangsUp() throws Exception {
    caller.send(connect().atCaller(), BYE);
    callee.answer(callee.expect(BYE), 200);
    caller.expect(200);
  }

  private void theCalleeReinvitesAndHangsUp() throws Exception {
    Dialog dialog = connect().atCallee();
    callee.send(dialog, INVITE);
    caller.answer(caller.expect(INVITE), 200);
    callee.expect(200);
    caller.expect(ACK);

    callee.send(dialog, BYE);
    caller.answer(caller.expect(BYE), 200);
    callee.expect(200);
  }

  private void theCallerCancels() throws Exception {
    ClientTransaction outgoing = caller.invite(port);
    ServerTransaction incoming = ring();

    caller.send(outgoing.createCancel());
    caller.expect(200);
    callee.answer(callee.expect(CANCEL), 200);
    callee.answer(incoming, 487);
    caller.expect(487);
  }

  private Call connect() throws Exception {
    ClientTransaction outgoing = caller.invite(port);
    ServerTransaction incoming = ring();
    callee.answer(incoming, 200);
    caller.expect(200);
    callee.expect(ACK);
    return new Call(outgoing.getDialog(), incoming.getDialog());
  }

  private ServerTransaction ring() throws Exception {
    ServerTransaction incoming = callee.expect(INVITE);
    callee.answer(incoming, 180);
    caller.expect(180);
    return incoming;
  }
}
