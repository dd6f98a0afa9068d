package org.sipweir.internal.sip.message;

/** The methods that sipweir treats specially. Any other is proxied as an ordinary request. */
public enum Method {
  INVITE,
  ACK,
  BYE,
  CANCEL,
  REGISTER,
  OPTIONS,
  SUBSCRIBE,
  NOTIFY,
  REFER,
  UPDATE,
  OTHER;

  private static final Method[] ALL = values();

  @SuppressWarnings("ImmutableEnumChecker") // a Span never changes its bytes
  private final Span text = Span.of(name());

  /** Whether its Contact, and that of its responses, says where a dialog's requests are to go. */
  public boolean setsTarget() {
    return this == INVITE || this == UPDATE || this == SUBSCRIBE || this == NOTIFY || this == REFER;
  }

  static Method named(Span name) {
    for (Method method : ALL) {
      if (method.text.sameBytes(name)) {
        return method;
      }
    }
    return OTHER;
  }
}
