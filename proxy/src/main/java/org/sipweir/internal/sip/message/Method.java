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
  OTHER;

  private static final Method[] ALL = values();

  @SuppressWarnings("ImmutableEnumChecker") // a Span never changes its bytes
  private final Span text = Span.of(name());

  static Method named(Span name) {
    for (Method method : ALL) {
      if (method.text.sameBytes(name)) {
        return method;
      }
    }
    return OTHER;
  }
}
