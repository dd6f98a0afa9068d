package org.sipweir.internal.sip.routing;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.ReturnPath;
import org.sipweir.internal.sip.transport.Flow;

/** A request, where and when it came, and its keys. */
public final class Arrival {
  private final SipMessage message;
  private final Flow flow;
  private final long nanos;
  private final Via via;
  private final Span toTag;
  private final long callKey;
  private final long key;
  private @Nullable String sourceText;

  public Arrival(SipMessage message, Flow flow, Keys keys, long nowNanos) {
    this.message = message;
    this.flow = flow;
    nanos = nowNanos;
    via = Via.topOf(message);
    toTag = message.tag(Header.TO);
    callKey = keys.of(message.callId());
    key = keys.transaction(message, via, callKey);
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
    return via;
  }

  public Span toTag() {
    return toTag;
  }

  /** Whether the request says that it is inside a dialog, which anyone can. */
  public boolean hasToTag() {
    return !toTag.isEmpty();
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
    return ReturnPath.of(flow, via);
  }

  /** Whether the sender does not know the address, or for UDP the port, that it is seen at. */
  public boolean isBehindNat() {
    if (flow.transport().isWebSocket()) {
      return true;
    }
    if (!via.host().is(sourceText())) {
      InetAddress claimed = NetUtil.createInetAddressFromIpAddressString(via.host().toString());
      if (claimed != null && !claimed.equals(source())) {
        return true;
      }
    }
    return !flow.isStream()
        && via.parameter("rport") != null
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

  String sourceText() {
    if (sourceText == null) {
      sourceText = NetUtil.toAddressString(source());
    }
    return sourceText;
  }

  /** Writes the true source into the top Via, over whatever the sender claimed (RFC 3581). */
  public void stamp(Splice splice) {
    boolean received = !via.host().is(sourceText());
    for (Span parameter : via.parameters()) {
      if (parameter.isNamed("rport")) {
        splice.replace(parameter, ";rport=" + flow.remote().getPort());
        received = true;
      } else if (parameter.isNamed("received")) {
        splice.remove(parameter);
        received = true;
      }
    }
    if (received) {
      splice.append(via.value(), ";received=" + sourceText());
    }
  }
}
