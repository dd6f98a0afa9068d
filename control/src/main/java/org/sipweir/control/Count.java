package org.sipweir.control;

/** The slots of a {@link Tally} that are added up over the pools of a group. */
enum Count {
  /** Tickets in the backlog that have had only a 100. */
  TRYING,
  /** Requests of admitted calls, whether sent, held or dropped. */
  FOLLOWED,
  /** Requests other than INVITE that were sent: their answers show how far the server has got. */
  WITNESSES,
  /** New work sent, copies included. */
  ASKED,
  /** Requests worked off. */
  COMPLETED,
  /** Round trips measured, and their total time. */
  SAMPLES,
  SAMPLE_NANOS,
  /** Samples that were clearly longer than the base round trip. */
  WAITED,
  /** Requests that waited so long that a copy was sent, and so gave no sample. */
  WAITED_COPIES,
  /** Requests sent into a drained backlog, the samples that they gave, and their total time. */
  DRAINED_SENT,
  DRAINED_SAMPLES,
  DRAINED_NANOS,
  ONSETS,
  RESENDS_SENT,
  RESENDS_WITHHELD,
  HELD_TOTAL,
  DROPPED,
  FAILOVERS;

  static final Count[] ALL = values();

  /** Its place in arrays of counts. */
  @SuppressWarnings("EnumOrdinal") // never stored or sent
  final int index = ordinal();
}
