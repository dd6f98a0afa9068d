package org.sipweir.control;

/** What is known of a server's being alive. */
public enum Health {
  /** It answers, or has not been asked yet. */
  UP,
  /** It has stopped answering new work. It gets only a trial request now and then. */
  SILENT,
  /** Its port is closed or it has been silent for long. Its work goes to other backends. */
  DOWN
}
