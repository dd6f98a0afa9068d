package org.sipweir.internal.sip.routing;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transport.Addresses;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.Transport;

/**
 * The note of both sides that sipweir leaves in Record-Route, Path and Contact, so that later
 * requests need no stored state.
 *
 * @param outside the caller, or whoever a backend called
 */
public record Token(Reach reach, Side outside, Side backend) {
  /** How a backend's request gets to the outside party. The order is part of the signed form. */
  public enum Reach {
    /** Only down the flow that it registered on. This kind is not tied to one call. */
    REGISTRATION,
    /** Only down its flow, as it is behind NAT. */
    FLOW,
    /** As Route or the Request-URI says if that is the same host, and otherwise down its flow. */
    HOST,
    /** As Route or the Request-URI says, since the backend chose it in the first place. */
    URI
  }

  /** Reads back what {@link #writeTo} wrote. */
  public static Token read(Memo memo) {
    return new Token(memo.choice(Reach.values()), Side.read(memo), Side.read(memo));
  }

  /** For this process alone; the form that leaves it is the {@link Signer}'s. */
  public void writeTo(Memo memo) {
    memo.put(reach);
    outside.writeTo(memo);
    backend.writeTo(memo);
  }

  public boolean isOfDialog() {
    return reach != Reach.REGISTRATION;
  }

  /** Whether the outside party's flow is the only way to it. */
  public boolean isBehindNat() {
    return reach == Reach.REGISTRATION || reach == Reach.FLOW;
  }

  /**
   * A flow, in a form that outlives the process.
   *
   * @param listener 16 bits that tell listeners apart by the address that they advertise
   */
  public record Side(Transport transport, short listener, InetSocketAddress remote) {
    public static Side of(Flow flow) {
      return new Side(flow.transport(), idOf(flow.listener()), flow.remote());
    }

    private static Side read(Memo memo) {
      return new Side(
          memo.choice(Transport.values()), (short) memo.number(), Addresses.read(memo.unread()));
    }

    private void writeTo(Memo memo) {
      Addresses.write(remote, memo.put(transport).put(listener).bytes());
    }

    public boolean is(Flow flow) {
      return flow.transport() == transport && flow.remote().equals(remote);
    }

    /** The flow, from another listener if its own is not here, or null if none can reach it. */
    public @Nullable Flow flow(Network network) {
      Flow closed = null;
      for (Listener candidate : network.listeners()) {
        if (candidate.transport() != transport || idOf(candidate) != listener) {
          continue;
        }
        // Listeners can advertise one address, and a balancer can bring peers of either family.
        var flow = new Flow(candidate, remote);
        boolean sameFamily =
            candidate.bound().getAddress().getClass() == remote.getAddress().getClass();
        if (transport.isStream() ? network.isOpen(flow) : sameFamily) {
          return flow;
        }
        closed = closed == null && sameFamily ? flow : closed;
      }
      return closed != null ? closed : network.flowTo(transport, remote);
    }

    private static short idOf(Listener listener) {
      return (short) listener.outer().sentBy().hashCode();
    }
  }
}
