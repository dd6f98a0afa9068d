package org.sipweir.control;

/** The modes of the bilevel rule. */
public enum Mode {
  /** Everything passes. */
  NORMAL,
  /** New work is refused or thinned; requests of admitted calls pass. */
  OVERLOAD,
  /** New work is refused, and requests of admitted calls wait. */
  BLOCKING
}
