package org.sipweir.internal.engine.backend;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Ticket;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.Timing;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;

/** sipweir's own OPTIONS requests to backends. One is never resent, so it needs no transaction. */
public final class Probes {
  /** Takes each response to one request. */
  public interface Asker {
    void onReply(SipMessage reply, long nowNanos);
  }

  /** What a request needs to reach the callee's end of a dialog. */
  public record Dialog(String target, String from, String to, String callId) {
    /** The dialog that a 2xx to INVITE has made. */
    public static Dialog of(SipMessage answer) {
      return new Dialog(
          answer.value(Header.CONTACT).uri().toString(),
          answer.value(Header.FROM).toString(),
          answer.value(Header.TO).toString(),
          answer.callId().toString());
    }
  }

  private record Outstanding(Asker asker, long sentNanos) {}

  private final Network network;
  private final Keys keys;
  private final Supplier<Settings> settings;
  private final Predicate<Span> isOwnCallId;
  private final LongSupplier clock;
  private final RandomGenerator random;
  private final Map<Long, Outstanding> outstanding = new LinkedHashMap<>();

  /**
   * The probes of one event loop.
   *
   * @param isOwnCallId whether a message with this Call-ID comes to this loop
   * @param clock the time of the latest event, for send failures, which bring none of their own
   */
  public Probes(
      Network network,
      Keys keys,
      Supplier<Settings> settings,
      Predicate<Span> isOwnCallId,
      LongSupplier clock,
      RandomGenerator random) {
    this.network = network;
    this.keys = keys;
    this.settings = settings;
    this.isOwnCallId = isOwnCallId;
    this.clock = clock;
    this.random = random;
  }

  /** Sends the OPTIONS that the control asks for, outside any dialog. */
  public void send(BackendLink link, long nowNanos) {
    long branch = keys.attempt(random.nextLong(), 0);
    String server = "sip:" + link.hostPort();
    String self = "<sip:sipweir@" + link.flow().listener().inner().sentBy() + ">";
    var address =
        new Dialog(server, self + ";tag=" + keys.ownTag(branch), "<" + server + ">", ownCallId());
    Ticket ticket = link.backend().probe(nowNanos);
    Asker control = (reply, atNanos) -> link.report(ticket, reply, Via.topOf(reply), atNanos);
    outstanding.put(branch, new Outstanding(control, nowNanos));
    network.send(
        link.flow(),
        options(link.flow(), branch, address, 1),
        failure -> {
          if (failure == SendFailure.CONGESTED) {
            ticket.onAbandon(clock.getAsLong());
          } else {
            ticket.onTransportError(clock.getAsLong());
          }
        });
  }

  /**
   * Asks a backend whether it still has a dialog. No caller's CSeq is below 0, so none is upset.
   */
  public void ask(BackendLink link, Dialog dialog, Asker asker, long nowNanos) {
    if (settings.get().control().admission() != AdmissionPolicy.OFF) {
      long branch = keys.attempt(random.nextLong(), 0);
      outstanding.put(branch, new Outstanding(asker, nowNanos));
      network.send(link.flow(), options(link.flow(), branch, dialog, 0), null);
    }
  }

  /** Returns whether the response answers one of these requests. */
  public boolean onResponse(SipMessage response, Via via, long nowNanos) {
    long branch = Keys.fromBranch(via.branch());
    Outstanding request =
        response.status() < 200 ? outstanding.get(branch) : outstanding.remove(branch);
    if (request != null) {
      request.asker().onReply(response, nowNanos);
    }
    return request != null;
  }

  /** Forgets the requests that are older than a transaction lives. */
  public void expire(Timing timing, long nowNanos) {
    Iterator<Outstanding> oldestFirst = outstanding.values().iterator();
    while (oldestFirst.hasNext() && nowNanos - oldestFirst.next().sentNanos() > timing.timeout()) {
      oldestFirst.remove();
    }
  }

  private byte[] options(Flow flow, long branch, Dialog dialog, int sequence) {
    return String.join(
            "\r\n",
            "OPTIONS " + dialog.target() + " SIP/2.0",
            "Via: "
                + Forwarder.via(
                    flow.listener().inner(), branch, settings.get().policy().viaOffer()),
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
      if (isOwnCallId.test(Span.of(callId))) {
        return callId;
      }
    }
  }
}
