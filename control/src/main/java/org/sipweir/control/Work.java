package org.sipweir.control;

/** The kinds of request that are counted and shared apart. */
public enum Work {
  /** An INVITE. */
  CALL,
  /** A REGISTER. */
  REGISTER,
  /** Any other request that gets an answer: BYE, SUBSCRIBE, MESSAGE, OPTIONS and so on. */
  OTHER
}
