package org.sipweir.control;

import java.util.List;

/** An immutable picture of a pool, or of all the pools of a group together. */
public interface PoolStatus {
  /** The backends, in the order in which they were added. */
  List<BackendStatus> backends();

  /** New work offered so far: admitted plus refused. */
  long offered(Work kind);

  /** New work admitted so far. */
  long admitted(Work kind);

  /** New work refused so far. */
  long refused(Work kind, Refusal reason);

  /** New work that was admitted only because of {@link AdmissionPolicy#OBSERVE}. */
  long wouldRefuse(Work kind, Refusal reason);

  /** Urgent work admitted so far; it is part of {@link #admitted}. */
  long urgentAdmitted();

  /** Urgent work refused so far; it is part of {@link #refused}. */
  long urgentRefused();

  /** Up to ten sources that lately offered the most new work, the heaviest first. */
  List<SourceStatus> heaviestSources();
}
