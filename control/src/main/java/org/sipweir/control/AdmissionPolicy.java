package org.sipweir.control;

/** Whether decisions are acted on. */
public enum AdmissionPolicy {
  /** Refuse and hold as the control decides. */
  ON,
  /** Refuse and hold nothing, for any reason of load or health. */
  OFF,
  /** As {@link #OFF}, but count what would have been refused. */
  OBSERVE
}
