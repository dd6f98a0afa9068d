package org.sipweir.internal.engine;

import org.sipweir.control.Backend;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.observe.BackendObserver;

/** A backend's controller, with the way to the backend and the observer of its outcomes. */
record Link(Backend backend, Flow flow, BackendObserver observer, Runnable onAbsorbed) {
  Link(Backend backend, Flow flow, BackendObserver observer) {
    this(backend, flow, observer, observer::repeatAbsorbed);
  }
}
