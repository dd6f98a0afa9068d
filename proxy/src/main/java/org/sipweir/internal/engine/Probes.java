package org.sipweir.internal.engine;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Ticket;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.routing.ViaFeedback;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Flow;

/** sipweir's own OPTIONS requests to backends. One is never resent, so it needs no transaction. */
final class Probes {
  /** Takes each response to one request. */
  interface Asker {
    void onReply(SipMessage reply, long nowNanos);
  }

  /** What a request needs to reach the callee's end of a dialog. */
  record Dialog(String target, String from, String to, String callId) {
    /** The dialog that a 2xx to INVITE has made. */
    static Dialog of(SipMessage answer) {
      return new Dialog(
          answer.value(Header.CONTACT).uri().toString(),
          answer.value(Header.FROM).toString(),
          answer.value(Header.TO).toString(),
          answer.callId().toString());
    }
  }

  private record Outstanding(Asker asker, long sentNanos) {}

  private final Parts parts;
  private final RandomGenerator random;
  private final Map<Long, Outstanding> outstanding = new LinkedHashMap<>();

  Probes(Parts parts, RandomGenerator random) {
    this.parts = parts;
    this.random = random;
  }

  /** Sends the OPTIONS that the control asks for, outside any dialog. */
  void send(BackendLink link, long nowNanos) {
    long branch = parts.keys.attempt(random.nextLong(), 0);
    String server = "sip:" + link.hostPort();
    String self = "<sip:sipweir@" + link.flow().listener().sentBy() + ">";
    var address =
        new Dialog(
            server, self + ";tag=" + parts.keys.ownTag(branch), "<" + server + ">", ownCallId());
    Ticket ticket = link.backend().probe(nowNanos);
    Asker control =
        (reply, atNanos) ->
            Branch.report(ticket, reply, Via.topOf(reply), parts.settings.policy(), atNanos);
    outstanding.put(branch, new Outstanding(control, nowNanos));
    parts.network.send(
        link.flow(),
        options(link.flow(), branch, address, 1),
        () -> ticket.onTransportError(parts.nowNanos));
  }

  /**
   * Asks a backend whether it still has a dialog. No caller's CSeq is below 0, so none is upset.
   */
  void ask(BackendLink link, Dialog dialog, Asker asker, long nowNanos) {
    if (parts.settings.control().admission() != AdmissionPolicy.OFF) {
      long branch = parts.keys.attempt(random.nextLong(), 0);
      outstanding.put(branch, new Outstanding(asker, nowNanos));
      parts.network.send(link.flow(), options(link.flow(), branch, dialog, 0), null);
    }
  }

  /** Returns whether the response answers one of these requests. */
  boolean onResponse(SipMessage response, Via via, long nowNanos) {
    long branch = Keys.fromBranch(via.branch());
    Outstanding request =
        response.status() < 200 ? outstanding.get(branch) : outstanding.remove(branch);
    if (request != null) {
      request.asker().onReply(response, nowNanos);
    }
    return request != null;
  }

  void expire(long nowNanos) {
    Iterator<Outstanding> oldestFirst = outstanding.values().iterator();
    while (oldestFirst.hasNext()
        && nowNanos - oldestFirst.next().sentNanos() > parts.transactions.timing().timeout()) {
      oldestFirst.remove();
    }
  }

  private byte[] options(Flow flow, long branch, Dialog dialog, int sequence) {
    return String.join(
            "\r\n",
            "OPTIONS " + dialog.target() + " SIP/2.0",
            "Via: "
                + Forwarder.via(flow, branch, ViaFeedback.offer(parts.settings.policy().ocOffer())),
            "Max-Forwards: 70",
            "From: " + dialog.from(),
            "To: " + dialog.to(),
            "Call-ID: " + dialog.callId(),
            "CSeq: " + sequence + " OPTIONS",
            "Content-Length: 0",
            "\r\n")
        .getBytes(StandardCharsets.ISO_8859_1);
  }

  /** A Call-ID that brings the answer back to this event loop. */
  private String ownCallId() {
    while (true) {
      String callId = Long.toHexString(random.nextLong()) + "@sipweir";
      if (SipMessage.shardOf(Span.of(callId), parts.shard.count()) == parts.shard.index()) {
        return callId;
      }
    }
  }
}
