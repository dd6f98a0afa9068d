package org.sipweir.control;

/** The slots of a {@link Tally} of which the greatest over the pools of a group counts. */
enum Mark {
  /** When new work or a probe last got a response. */
  HEARD,
  /** When the request answered then was sent. */
  HEARD_SENT,
  /** When a probe last got a response. */
  PROBE_HEARD,
  /** When the server last showed that it is working through older requests. */
  PROGRESSED,
  /** When the port was last found closed. */
  UNREACHABLE,
  /** When an INVITE last got a real answer, and when one that had rung for a while did. */
  CALL_ANSWERED,
  RANG,
  /** When the {@link RingAudit} last found calls queueing unseen, and their least ringing time. */
  HIDDEN_QUEUE,
  RING_NANOS,
  /** How far answers have lately been out of order. */
  REORDER_NANOS;

  /** Its place in arrays of counts. */
  @SuppressWarnings("EnumOrdinal") // never stored or sent
  final int index = ordinal();
}
