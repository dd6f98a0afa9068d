package org.sipweir.internal.engine.backend;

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
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.Timing;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;

/** sipweir's own requests to backends. One is never resent, so it needs no transaction. */
public final class Probes {
  private static final String VERSION = " SIP/2.0\r\n";

  /** Takes each response to one request. */
  public interface Asker {
    void onReply(SipMessage reply, long nowNanos);
  }

  private record Outstanding(Asker asker, long sentNanos) {}

  private final Text text = new Text();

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
    Ticket ticket = link.backend().probe(nowNanos);
    Asker control = (reply, atNanos) -> link.report(ticket, reply, atNanos);
    outstanding.put(branch, new Outstanding(control, nowNanos));
    network.send(
        link.flow(),
        request(Method.OPTIONS, link.flow(), branch, addressOf(link, branch), 1),
        failure -> {
          if (failure == SendFailure.CONGESTED) {
            ticket.onAbandon(clock.getAsLong());
          } else {
            ticket.onTransportError(clock.getAsLong());
          }
        });
  }

  /**
   * Sends a CANCEL that matches nothing, if the backend is one that takes pairs of probes. Any
   * answer but the 481 of RFC 3261 section 9.2 has come by some other way.
   */
  public void sendShallow(BackendLink link, long nowNanos) {
    if (link.takesPairs()) {
      long branch = keys.attempt(random.nextLong(), 0);
      Asker control =
          (reply, atNanos) -> {
            if (reply.status() == StatusCode.NO_TRANSACTION.code) {
              link.backend().onShallowAnswer(nowNanos, atNanos);
            }
          };
      outstanding.put(branch, new Outstanding(control, nowNanos));
      Span cancel = request(Method.CANCEL, link.flow(), branch, addressOf(link, branch), 1);
      network.send(link.flow(), cancel, null);
    }
  }

  /**
   * What a request says to reach the callee's end of the dialog that a 2xx to INVITE has made. It
   * lasts until this object is next used.
   */
  public Span addressOf(SipMessage answer) {
    text.clear().add(answer.uri(Header.CONTACT)).add(VERSION);
    text.add("From: ").add(answer.value(Header.FROM)).add("\r\nTo: ").add(answer.value(Header.TO));
    return text.add("\r\nCall-ID: ").add(answer.callId()).span();
  }

  /**
   * Asks a backend whether it still has a dialog. No caller's CSeq is below 0, so none is upset.
   */
  public void ask(BackendLink link, Span address, Asker asker, long nowNanos) {
    if (settings.get().control().admission() != AdmissionPolicy.OFF) {
      long branch = keys.attempt(random.nextLong(), 0);
      outstanding.put(branch, new Outstanding(asker, nowNanos));
      network.send(link.flow(), request(Method.OPTIONS, link.flow(), branch, address, 0), null);
    }
  }

  /** Returns whether the response answers one of these requests. */
  public boolean onResponse(SipMessage response, long nowNanos) {
    long branch = Keys.fromBranch(response.via().branch());
    Outstanding request =
        response.status() < 200 ? outstanding.get(branch) : outstanding.remove(branch);
    if (request != null) {
      request.asker().onReply(response, nowNanos);
    }
    return request != null;
  }

  /** Forgets the requests that are older than a transaction lives. */
  public void expire(Timing timing, long nowNanos) {
    if (outstanding.isEmpty()) {
      return;
    }
    Iterator<Outstanding> oldestFirst = outstanding.values().iterator();
    while (oldestFirst.hasNext() && nowNanos - oldestFirst.next().sentNanos() > timing.timeout()) {
      oldestFirst.remove();
    }
  }

  /** What a request says to reach the backend itself, outside any dialog. */
  private Span addressOf(BackendLink link, long branch) {
    text.clear().add("sip:").add(link.hostPort()).add(VERSION).add("From: <sip:sipweir@");
    text.add(link.flow().listener().inner().sentBy()).add(">;tag=").addHex(keys.ownTag(branch));
    text.add("\r\nTo: <sip:").add(link.hostPort()).add(">\r\nCall-ID: ").add(ownCallId());
    return text.span().copy();
  }

  private Span request(Method method, Flow flow, long branch, Span address, int sequence) {
    int headers = address.indexOf('\n') + 1;
    text.clear().add(method.name()).add(" ").add(address, 0, headers).add("Via: ");
    Forwarder.writeVia(text, flow.listener().inner(), branch, settings.get().policy().viaOffer());
    text.add("\r\nMax-Forwards: 70\r\n").add(address, headers, address.length());
    text.add("\r\nCSeq: ").addNumber(sequence);
    return text.add(" ").add(method.name()).add("\r\nContent-Length: 0\r\n\r\n").span();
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
