package org.sipweir.internal.sip.routing;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.ReturnPath;
import org.sipweir.internal.sip.transport.Addresses;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.RecentAddresses;

/**
 * A request, where and when it came, and its keys. The one for a request that has just come is used
 * again for the next, as its message is; a {@link KeptRequest} outlasts that.
 */
public final class Arrival {
  private static final int IPV4_TEXT_BYTES = 15;

  private final Keys keys;
  private final RecentAddresses<Text> addressTexts;
  private final Arrival first;
  private SipMessage message;
  private Flow flow;
  private long nanos;
  private long callKey;
  private long key;

  private @Nullable ReturnPath returnPath;

  /** The first of one event loop. */
  public Arrival(SipMessage message, Flow flow, Keys keys, long nowNanos) {
    this(message, flow, keys, null, nowNanos);
  }

  private Arrival(
      SipMessage message, Flow flow, Keys keys, @Nullable Arrival first, long nowNanos) {
    this.keys = keys;
    this.first = first == null ? this : first;
    addressTexts =
        first == null
            ? new RecentAddresses<>(
                () -> new Text(IPV4_TEXT_BYTES),
                (address, text) -> Addresses.writeText(address, text.clear()))
            : first.addressTexts;
    this.message = message;
    this.flow = flow;
    become(message, flow, nowNanos);
  }

  /** Stands for another request from now on. */
  public Arrival become(SipMessage request, Flow from, long nowNanos) {
    message = request;
    flow = from;
    nanos = nowNanos;
    callKey = keys.of(request.callId());
    key = keys.transaction(request, callKey);

    return this;
  }

  /** Another on the same event loop, which leaves this one as it is. */
  Arrival another(SipMessage request, Flow from, long atNanos) {
    return new Arrival(request, from, keys, first, atNanos);
  }

  /** The one that lives as long as its event loop. */
  Arrival first() {
    return first;
  }

  /** The flow that it came by, which may be a detour. */
  Flow actualFlow() {
    return flow;
  }

  public SipMessage message() {
    return message;
  }

  public Method method() {
    return message.method();
  }

  /** The flow that the sender is known by. */
  public Flow flow() {
    return flow.home();
  }

  public InetAddress source() {
    return flow.remote().getAddress();
  }

  public long nanos() {
    return nanos;
  }

  public Via via() {
    return message.via();
  }

  public Span toTag() {
    return message.tag(Header.TO);
  }

  /** Whether the request says that it is inside a dialog, which anyone can. */
  public boolean hasToTag() {
    return !toTag().isEmpty();
  }

  public long callKey() {
    return callKey;
  }

  /** See {@link Keys#transaction}. */
  public long key() {
    return key;
  }

  /** The key of the request's own server transaction. */
  public long serverKey() {
    return method() == Method.CANCEL ? Keys.cancelOf(key) : key;
  }

  public ReturnPath returnPath() {
    returnPath = ReturnPath.of(flow, via(), returnPath);
    return returnPath;
  }

  /** Sends a response that is not worth opening a connection for. */
  public void answerIfOpen(Network network, Span response) {
    Flow back = ReturnPath.isStraightBack(flow, via()) ? flow : returnPath().flow();
    if (network.isOpen(back)) {
      network.send(back, response, null);
    }
  }

  /** Whether the sender does not know the address, or for UDP the port, that it is seen at. */
  public boolean isBehindNat() {
    if (flow.transport().isWebSocket()) {
      return true;
    }
    Via via = via();
    if (!via.host().is(sourceText())) {
      InetAddress claimed = NetUtil.createInetAddressFromIpAddressString(via.host().toString());
      if (claimed != null && !claimed.equals(source())) {
        return true;
      }
    }
    return !flow.isStream()
        && via.has(Via.Name.RPORT)
        && via.portOr(flow.transport().defaultPort()) != flow.remote().getPort();
  }

  /** Whether the request comes from the party itself, and not through a proxy. */
  public boolean isDirect() {
    return message.values(Header.VIA).size() == 1;
  }

  /** What has to be known to reach the sender again, in a call with this backend. */
  public Token wayBack(Token.Side backend) {
    return isBehindNat()
        ? new Token(Token.Reach.FLOW, Token.Side.of(flow()), backend)
        : new Token(Token.Reach.HOST, Token.Side.of(returnPath().flow().home()), backend);
  }

  /**
   * The same inside a dialog, whose outside party may have moved. Where a route or Contact can be
   * followed, it is they that say so, and not the address that this request came from.
   */
  public Token wayBack(Token dialog) {
    boolean goesBySource = isBehindNat() || (isDirect() && dialog.reach() != Token.Reach.URI);
    return goesBySource ? wayBack(dialog.backend()) : dialog;
  }

  Span sourceText() {
    return addressTexts.get(source()).span();
  }

  /** Writes the true source into the top Via, over whatever the sender claimed (RFC 3581). */
  public void stamp(Splice splice) {
    Via via = via();
    boolean received = !via.host().is(sourceText());
    for (int i = 0; i < via.ownParameters(); i++) {
      Via.Parameter parameter = via.allParameters().get(i);
      if (parameter.name() == Via.Name.RPORT) {
        splice.replace(parameter.whole()).add(";rport=").addNumber(flow.remote().getPort());
        received = true;
      } else if (parameter.name() == Via.Name.RECEIVED) {
        splice.remove(parameter.whole());
        received = true;
      }
    }
    if (received) {
      splice.append(via.value()).add(";received=").add(sourceText());
    }
  }
}
