package org.sipweir.internal.sip.routing;

import org.sipweir.internal.sip.message.Span;

/** A token, and the text that {@link Signer} wrote for it in one call. */
public record Signed(Token token, Span text) {}
