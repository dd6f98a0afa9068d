package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transport.Flow;

/** Where a request is to go. */
sealed interface Destination {
  void writeTo(Memo memo);

  static Destination read(Memo memo) {
    return memo.flag()
        ? new Inward(memo.flow(), memo.referenceOrNull(BackendLink.class), memo.flag())
        : new Outward(memo.flow(), memo.flag() ? Token.read(memo) : null);
  }

  /**
   * To a backend.
   *
   * @param link null for one that has left the pool but still has this call
   * @param fresh whether the request was just admitted, rather than part of an admitted call
   */
  record Inward(Flow flow, @Nullable BackendLink link, boolean fresh) implements Destination {
    Inward(BackendLink link, boolean fresh) {
      this(link.flow(), link, fresh);
    }

    @Override
    public void writeTo(Memo memo) {
      memo.put(true).put(flow).refer(link).put(fresh);
    }

    /** An INVITE that had to be admitted is a new call, whatever its To tag says. */
    boolean startsCall(Arrival request) {
      return request.method() == Method.INVITE && (fresh || !request.hasToTag());
    }
  }

  /**
   * Away from the backends.
   *
   * @param backend the flow to the backend whose call it is
   * @param token what is known of the outside party, if anything
   */
  record Outward(Flow backend, @Nullable Token token) implements Destination {
    @Override
    public void writeTo(Memo memo) {
      memo.put(false).put(backend).put(token != null);
      if (token != null) {
        token.writeTo(memo);
      }
    }
  }
}
