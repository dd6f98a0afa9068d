package org.sipweir.internal.sip.message;

/** One header, with its folded continuations: from its name to just past its last line end. */
final class Line {
  Header header = Header.OTHER;
  int start;
  int colon;
  int end;
}
