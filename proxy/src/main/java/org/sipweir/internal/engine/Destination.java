package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transport.Flow;

/** Where a request is to go. */
sealed interface Destination {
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
  }

  /**
   * Away from the backends.
   *
   * @param backend the flow to the backend whose call it is
   * @param token what is known of the outside party, if anything
   */
  record Outward(Flow backend, @Nullable Token token) implements Destination {}
}
