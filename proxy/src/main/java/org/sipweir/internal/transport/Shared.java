package org.sipweir.internal.transport;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.observe.Observer;
import org.sipweir.internal.observe.Tally;

/** What all event loops have in common. Every part is thread-safe, or fixed before they start. */
final class Shared {
  final Io io;
  final Notices notices;
  final Quotas quotas;
  final List<Loop> loops = new ArrayList<>();
  final Routes routes = new Routes();

  /** The connection that each flow's messages leave by. */
  final Map<Flow, Connection> connections = new ConcurrentHashMap<>();

  volatile Rules rules;
  private final Observer observer;

  Shared(Io io, Rules rules, Quotas quotas, Observer observer) {
    this.io = io;
    this.rules = rules;
    this.quotas = quotas;
    this.observer = observer;
    this.notices = new Notices(observer);
  }

  void count(Tally tally) {
    observer.count(tally);
  }
}
