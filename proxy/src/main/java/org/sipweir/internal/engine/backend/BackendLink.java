package org.sipweir.internal.engine.backend;

import java.util.function.Supplier;
import org.sipweir.control.Backend;
import org.sipweir.control.Hint;
import org.sipweir.control.Media;
import org.sipweir.control.Ticket;
import org.sipweir.internal.engine.policy.MediaRole;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.ContactMasks;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;

/** A backend's controller, with the way to the backend and the telemetry of its outcomes. */
public final class BackendLink {
  private final Backend backend;
  private final Flow flow;
  private final MediaRole role;
  private final BackendTelemetry telemetry;
  private final Supplier<Settings> settings;
  private final Runnable onAbsorbed;
  private final String host;
  private final String hostPort;

  /** How a URI with no port names the backend; the same as the other unless that is right. */
  private final String bareHost;

  private boolean takesPairs;

  public BackendLink(
      Backend backend,
      Flow flow,
      MediaRole role,
      BackendTelemetry telemetry,
      Supplier<Settings> settings) {
    this.settings = settings;
    this.backend = backend;
    this.flow = flow;
    this.role = role;
    this.telemetry = telemetry;
    onAbsorbed = telemetry::repeatAbsorbed;
    Endpoint address = Endpoint.of(flow.transport(), flow.remote());
    host = address.host();
    hostPort = address.hostPort();
    bareHost =
        address.port() == flow.transport().defaultPort()
            ? new Endpoint(flow.transport(), host, Endpoint.NO_PORT).hostPort()
            : hostPort;
  }

  public Backend backend() {
    return backend;
  }

  public Flow flow() {
    return flow;
  }

  public BackendTelemetry telemetry() {
    return telemetry;
  }

  public Runnable onAbsorbed() {
    return onAbsorbed;
  }

  /** Tells the control about one of this backend's responses, and about the feedback in it. */
  public void report(Ticket ticket, SipMessage response, long nowNanos) {
    ViaFeedback.read(response.via(), settings.get().policy().ocOffer(), ticket.backend(), nowNanos);
    if (response.status() == 100) {
      ticket.onTrying(nowNanos);
    } else {
      ticket.onAnswer(response.status(), hint(response), nowNanos);
    }
  }

  private static Hint hint(SipMessage response) {
    if (response.status() != StatusCode.UNAVAILABLE.code) {
      return Hint.NONE;
    }
    return response.has(Header.RETRY_AFTER)
        ? Hint.RETRY_AFTER
        : response.has(Header.REASON) ? Hint.CALL_CAUSE : Hint.NONE;
  }

  /** The backend as a URI names it. */
  String hostPort() {
    return hostPort;
  }

  /** Whether a message's Contact is the backend itself, and not a party behind it. */
  public boolean isEndOf(SipMessage fromBackend) {
    Span uri = fromBackend.uri(Header.CONTACT);
    Span contact = uri.hostPort();
    // A sipweir further on writes its own address there too.
    return (contact.is(hostPort) || contact.is(bareHost)) && !ContactMasks.covers(uri);
  }

  /** Whether a call rings where its audio will be, going by a response that describes none. */
  public boolean ringsAtServer(SipMessage fromBackend) {
    return role == MediaRole.AUTO ? isEndOf(fromBackend) : role == MediaRole.SERVER;
  }

  /**
   * Takes in an answer with audio, and says whether the backend is a media server beyond doubt.
   * Asterisk's PJSIP stack and FreeSWITCH name their sessions after themselves, unless told not to.
   * Asterisk's older chan_sip, which has one thread for all SIP, adds its version.
   */
  public boolean recognise(SipMessage fromBackend) {
    Span name = fromBackend.sessionName();
    boolean known = role == MediaRole.SERVER || isProduct(name.firstWord());
    takesPairs = (isProduct(name) || !known) && claimedMedia(fromBackend) != Media.NONE;
    return known;
  }

  /**
   * Whether a stray CANCEL may go with an OPTIONS. If one thread answers both, the pair clears the
   * calls of any delay. So a server that is known to carry audio gets none unless it has two.
   */
  boolean takesPairs() {
    return takesPairs;
  }

  /** Whether the backend carries the audio of the session that a message of its describes. */
  public Media mediaOf(SipMessage fromBackend) {
    if (fromBackend.mediaAddress().isEmpty() || role == MediaRole.NONE) {
      return Media.NONE;
    }
    return role == MediaRole.SERVER ? Media.SERVER : claimedMedia(fromBackend);
  }

  private static boolean isProduct(Span name) {
    return name.is("Asterisk") || name.is("FreeSWITCH");
  }

  private Media claimedMedia(SipMessage fromBackend) {
    Span address = fromBackend.mediaAddress();
    if (isEndOf(fromBackend)) {
      return address.is(host) ? Media.SERVER : Media.ELSEWHERE;
    }
    // A proxy record-routes. A server behind NAT does not, and gives its public address for both.
    Span route = fromBackend.uri(Header.RECORD_ROUTE).hostPort();
    if (!route.isEmpty() && !route.is(flow.listener().inner().sentBy())) {
      return Media.NONE;
    }
    Span contact = fromBackend.uri(Header.CONTACT).hostPort();
    return contact.before(':').sameBytes(address) ? Media.SERVER : Media.ELSEWHERE;
  }
}
