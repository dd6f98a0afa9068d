package org.sipweir.internal.engine;

import java.util.function.Supplier;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.OwnTag;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.Timing;

/** Turns requests away without a transaction, and keeps what follows them from the backends. */
final class Rejections {
  private final Keys keys;
  private final Supplier<Timing> timing;
  private final Responder responder;
  private final Telemetry telemetry;
  private final RefusalMemory memory = new RefusalMemory();
  private long refusals;

  Rejections(Keys keys, Supplier<Timing> timing, Responder responder, Telemetry telemetry) {
    this.keys = keys;
    this.timing = timing;
    this.responder = responder;
    this.telemetry = telemetry;
  }

  /** Requests refused for lack of room so far. */
  long refusals() {
    return refusals;
  }

  /** Refuses for lack of room. The sender may do better with a new request, not with a repeat. */
  void refuse(Arrival arrival) {
    if (arrival.method() == Method.ACK) {
      telemetry.count(Counter.STRAY_ACK);
    } else if (arrival.method() == Method.CANCEL) {
      send(arrival, StatusCode.NO_TRANSACTION.code, StatusCode.NO_TRANSACTION.reason);
    } else {
      refusals++;
      memory.add(arrival.key(), arrival.nanos());
      send(arrival, StatusCode.UNAVAILABLE.code, StatusCode.UNAVAILABLE.reason);
    }
  }

  void unroutable(Arrival arrival, StatusCode status) {
    telemetry.count(Counter.UNROUTABLE);
    if (arrival.method() != Method.ACK) {
      send(arrival, status.code, status.reason);
    }
  }

  void malformed(Arrival arrival, Defect defect) {
    boolean answerable = arrival.method() != Method.ACK && !arrival.via().sentBy().isEmpty();
    telemetry.count(counterOf(defect, answerable));
    if (answerable) {
      send(arrival, defect.status(), defect.reason());
    }
  }

  static Counter counterOf(Defect defect, boolean answered) {
    if (defect == Defect.TOO_LARGE || defect == Defect.TOO_MANY_HEADERS) {
      return defect == Defect.TOO_LARGE ? Counter.LIMIT_MESSAGE_SIZE : Counter.LIMIT_HEADERS;
    }
    return answered ? Counter.MALFORMED_ANSWERED : Counter.MALFORMED_DROPPED;
  }

  /** Whether this request, or for a CANCEL its INVITE, was refused. */
  boolean wasRefused(Arrival arrival) {
    return remembers(arrival.key(), arrival);
  }

  /** Gives the repeat of a refused request the same answer. */
  boolean refusesAgain(Arrival arrival) {
    boolean repeat = wasRefused(arrival);
    if (repeat) {
      telemetry.count(Counter.REFUSAL_REPEATED);
      responder.send(arrival, StatusCode.UNAVAILABLE);
    }
    return repeat;
  }

  /** Whether an ACK answers a response of sipweir's own, whatever its branch and Route. */
  boolean absorbsAck(Arrival ack) {
    long tag = Keys.fromHex(ack.toTag(), OwnTag.PREFIX.length());
    boolean ours =
        (tag != 0 && tag == keys.ownTag(ack.callKey()))
            || wasRefused(ack)
            || remembers(keys.acknowledgement(ack.message(), ack.callKey()), ack);
    if (ours) {
      telemetry.count(Counter.OWN_ACK);
    }
    return ours;
  }

  private void send(Arrival arrival, int code, String reason) {
    if (arrival.method() == Method.INVITE && arrival.hasToTag()) {
      // The response cannot carry sipweir's tag, by which the ACK is otherwise known.
      memory.add(keys.acknowledgement(arrival.message(), arrival.callKey()), arrival.nanos());
    }
    responder.send(arrival, code, reason);
  }

  private boolean remembers(long key, Arrival arrival) {
    return memory.contains(key, timing.get().timeout(), arrival.nanos());
  }
}
