package org.sipweir.internal.sip.message;

/** One header, with its folded continuations: from its name to just past its last line end. */
record Line(Header header, int start, int colon, int end) {}
