package org.sipweir.internal.tools.plan;

/** A mistake on the command line. The message names the flag. */
final class BadInput extends RuntimeException {
  BadInput(String message) {
    super(message);
  }
}
