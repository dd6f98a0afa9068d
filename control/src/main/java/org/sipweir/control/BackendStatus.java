package org.sipweir.control;

/** An immutable picture of one backend. Rates are in requests per second. */
public interface BackendStatus {
  /** The name given to {@link Pool#put}. */
  String name();

  /** The weight given to {@link Pool#put}. */
  double weight();

  /** The priority given to {@link Pool#put}. */
  int priority();

  /** Whether it is being kept free of new work. */
  boolean draining();

  /** Whether the server is alive. */
  Health health();

  /** The mode at this moment. In overload it changes several times a second. */
  Mode mode();

  /** The time spent in {@code mode} so far. */
  double secondsIn(Mode mode);

  /** How often overload has started. */
  long onsets();

  /** Requests sent that the server has not yet worked off. */
  int backlog();

  /** Requests of admitted calls that are waiting here. */
  int held();

  /** L, H and R as they apply now. */
  Thresholds thresholds();

  /** The backlog below which retransmissions cannot run away; NaN until capacity is known. */
  double stabilityBound();

  /** The stability bound less the backlog; NaN until capacity is known. */
  default double stabilityMargin() {
    return stabilityBound() - backlog();
  }

  /** What the server completes when busy; NaN until it has been seen busy. */
  double capacity();

  /** The rate of new work above which the server itself refuses; NaN if it does not. */
  double rateLimit();

  /** New work lately offered, refusals included. */
  double offeredRate();

  /** New work lately admitted. */
  double admittedRate();

  /** Requests of admitted calls, lately. */
  double inDialogRate();

  /** Requests lately worked off. */
  double completedRate();

  /** The round-trip time with no queue; NaN until the first answer. */
  double baseRoundTripSeconds();

  /** The probability with which a resend goes out when its timer fires. */
  double resendProbability();

  /** What the model expects at the present rates and thresholds. */
  Behaviour predicted();

  /** What happened over the last few seconds. */
  Behaviour measured();

  /** The calls in progress, and their limit. */
  default CallStatus calls() {
    return CallSnapshot.NONE;
  }

  /** New work offered so far: admitted plus refused. */
  long offered(Work kind);

  /** New work admitted so far. */
  long admitted(Work kind);

  /** New work refused so far while this backend was the one considered. */
  long refused(Work kind, Refusal reason);

  /** New work that was admitted only because of {@link AdmissionPolicy#OBSERVE}. */
  long wouldRefuse(Work kind, Refusal reason);

  /** Copies sent so far. */
  long resendsSent();

  /** Copies withheld so far. */
  long resendsWithheld();

  /** Requests of admitted calls that have had to wait. */
  long heldTotal();

  /** Requests of admitted calls dropped because too many were waiting. */
  long dropped();

  /** New work moved to another backend because this one went down. */
  long failovers();
}
