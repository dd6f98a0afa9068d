package org.sipweir.internal.engine;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.sipweir.control.Ticket;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.message.Message;
import org.sipweir.internal.message.Span;
import org.sipweir.internal.message.Via;
import org.sipweir.internal.routing.Forwarder;
import org.sipweir.internal.routing.ViaFeedback;
import org.sipweir.internal.settings.Endpoint;
import org.sipweir.internal.transaction.Keys;

/** The OPTIONS that the control asks for. One is never resent, so it needs no transaction. */
final class Probes {
  private record Probe(Ticket ticket, long sentNanos) {}

  private final Parts parts;
  private final RandomGenerator random;
  private final Map<Long, Probe> outstanding = new LinkedHashMap<>();

  Probes(Parts parts, RandomGenerator random) {
    this.parts = parts;
    this.random = random;
  }

  void send(Link link, long nowNanos) {
    long branch = parts.keys.attempt(random.nextLong(), 0);
    Ticket ticket = link.backend().probe(nowNanos);
    outstanding.put(branch, new Probe(ticket, nowNanos));
    parts.network.send(
        link.flow(), options(link.flow(), branch), () -> ticket.onTransportError(parts.nowNanos));
  }

  /** Returns whether the response answers a probe. */
  boolean onResponse(Message response, Via via, long nowNanos) {
    long branch = Keys.fromBranch(via.branch());
    Probe probe = response.status() < 200 ? outstanding.get(branch) : outstanding.remove(branch);
    if (probe != null) {
      Branch.report(probe.ticket(), response, via, parts.settings.policy(), nowNanos);
    }
    return probe != null;
  }

  void expire(long nowNanos) {
    Iterator<Probe> oldestFirst = outstanding.values().iterator();
    while (oldestFirst.hasNext()
        && nowNanos - oldestFirst.next().sentNanos() > parts.transactions.timing().timeout()) {
      oldestFirst.remove();
    }
  }

  private byte[] options(Flow flow, long branch) {
    String server = "sip:" + Endpoint.of(flow.transport(), flow.remote()).hostPort();
    String self = "sip:sipweir@" + flow.listener().sentBy();
    return String.join(
            "\r\n",
            "OPTIONS " + server + " SIP/2.0",
            "Via: "
                + Forwarder.via(flow, branch, ViaFeedback.offer(parts.settings.policy().ocOffer())),
            "Max-Forwards: 70",
            "From: <" + self + ">;tag=" + parts.keys.ownTag(branch),
            "To: <" + server + ">",
            "Call-ID: " + ownCallId(),
            "CSeq: 1 OPTIONS",
            "Content-Length: 0",
            "\r\n")
        .getBytes(StandardCharsets.ISO_8859_1);
  }

  /** A Call-ID that brings the answer back to this event loop. */
  private String ownCallId() {
    while (true) {
      String callId = Long.toHexString(random.nextLong()) + "@sipweir";
      if (Message.shardOf(Span.of(callId), parts.shard.count()) == parts.shard.index()) {
        return callId;
      }
    }
  }
}
