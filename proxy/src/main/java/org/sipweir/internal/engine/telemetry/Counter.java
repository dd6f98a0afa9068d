package org.sipweir.internal.engine.telemetry;

/** Things that are counted for the proxy as a whole. */
public enum Counter {
  REQUEST_RECEIVED,
  RESPONSE_RECEIVED,
  /** A malformed request was answered with 400 or 505. */
  MALFORMED_ANSWERED,
  /** A malformed message could not be answered. */
  MALFORMED_DROPPED,
  /** A response matched no transaction. */
  STRAY_RESPONSE,
  /** An ACK belonged to no known call and was over the allowance for those. */
  STRAY_ACK,
  /** The ACK for one of sipweir's own refusals ended here. */
  OWN_ACK,
  /** A repeat of a refused request was refused again. */
  REFUSAL_REPEATED,
  /** A request could not be routed: 403, 404, 416, 420, 430, 480 or 483. */
  UNROUTABLE,
  /** New work was refused because the proxy is draining. */
  REFUSED_DRAINING,
  /**
   * A new call was refused before control was asked: for draining, a full table or its source's
   * limit.
   */
  CALL_TURNED_AWAY,
  /** The same for a REGISTER. */
  REGISTER_TURNED_AWAY,
  /** The allow or deny list kept a message or connection out. */
  DENIED,
  /** A banned source's request was dropped. */
  BANNED,
  /** A call was refused for its source's own max-calls or max-rate. */
  REFUSED_SOURCE_LIMIT,
  /** A line of the refusal log was skipped. */
  LOG_SKIPPED,
  /** A copy of a message did not leave for the tracing collector. */
  TRACE_SKIPPED,
  /** A Route or Contact had a token that this key did not write. */
  BAD_TOKEN,
  /** A balancer's connection did not begin with a usable PROXY header, and was closed. */
  BAD_PROXY_HEADER,
  /** A WebSocket's handshake or one of its frames was refused, and it was closed. */
  BAD_WEBSOCKET,
  LIMIT_MESSAGE_SIZE,
  LIMIT_HEADERS,
  LIMIT_TRANSACTIONS,
  LIMIT_CALLS,
  LIMIT_CONNECTIONS,
  LIMIT_CONNECTIONS_PER_SOURCE,
  LIMIT_IDLE,
  LIMIT_HALF_SENT,
  LIMIT_SLOW_READER,
  /** A message was dropped because the event loop that it had to go to was too far behind. */
  LIMIT_HAND_OVER,
  /** New work was dropped unanswered because sipweir could not even refuse all of it. */
  SATURATED_DROPPED,
  SEND_FAILED,
  TLS_FAILED,
  KEEP_ALIVE,
  /** Handling a message or timer threw. Always a bug in sipweir. */
  INTERNAL_ERROR
}
