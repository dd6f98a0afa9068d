package org.sipweir.control.internal.observe;

/**
 * The kinds of response. Each is a witness of how far the server has got, but only if it comes from
 * behind the server's queue, and which do differs from server to server.
 */
public enum Witness {
  /** The answer to our own OPTIONS. */
  PROBE(true),
  /** A 100. Some servers send it before their queue and some after. */
  TRYING(true),
  /** The answer to an INVITE that had no 100, which RFC 3261 allows only within 200 ms. */
  PROMPT_ANSWER(true),
  /** The answer to an INVITE after its 100. */
  CALLEE(false),
  /** The answer to a REGISTER. */
  REGISTRAR(false),
  /** The answer to any other new work. */
  OUT_OF_DIALOG(false),
  /** The answer to a BYE or the like. */
  IN_DIALOG(false);

  private final boolean local;

  Witness(boolean local) {
    this.local = local;
  }

  /** Whether the server gives it by itself. Any other may have waited for a far end. */
  public boolean isLocal() {
    return local;
  }

  /** Whether it answers a request outside any call. */
  public boolean isBackground() {
    return this == REGISTRAR || this == OUT_OF_DIALOG;
  }
}
