package org.sipweir.control;

/** What a response's headers say about the cause of a 503. */
public enum Hint {
  /** Nothing. Use it for every other status too. */
  NONE,
  /** It has Retry-After, so it speaks of the server. The number itself is never obeyed. */
  RETRY_AFTER,
  /** It has a Reason header and no Retry-After, so it speaks of this one call. */
  CALL_CAUSE
}
