package org.sipweir.control.internal.decide;

import org.sipweir.control.Mode;

/** Abaev's two-threshold control: all new work or none. */
final class OnOffRule implements Rule {
  @Override
  public boolean refuses(Mode mode, long now) {
    return mode != Mode.NORMAL;
  }
}
