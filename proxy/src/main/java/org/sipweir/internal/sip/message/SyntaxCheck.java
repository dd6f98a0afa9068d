package org.sipweir.internal.sip.message;

import org.jspecify.annotations.Nullable;

/** Has {@link Grammar} read the values that a proxy relies on, if it has not lately. One a loop. */
public final class SyntaxCheck {
  private final Verdicts<Boolean> requestUris = new Verdicts<>(Grammar::isRequestUri);
  private final Verdicts<Boolean> senders = new Verdicts<>(Grammar::isSentBy);
  private final Verdicts<@Nullable Uri> sipUris = new Verdicts<@Nullable Uri>(Grammar::sipUri);
  private final Span uri = new Span();

  /**
   * The first fault in the Request-URI, top Via, From or To of a request that scanned well.
   *
   * @param requestUri as it is to leave
   */
  public @Nullable Defect check(SipMessage request, Span requestUri) {
    Via via = request.via();
    if (!requestUris.of(requestUri)) {
      return Defect.REQUEST_URI;
    }
    if (!via.isWellDelimited() || !senders.of(via.protocolAndSentBy())) {
      return Defect.VIA;
    }
    if (!isAddress(request.value(Header.FROM))) {
      return Defect.FROM;
    }
    return isAddress(request.value(Header.TO)) ? null : Defect.TO;
  }

  /** A proxy needs only the tag, and real phones send addresses that no grammar would pass. */
  private boolean isAddress(Span value) {
    return value.isSingleValue() && uri.moveTo(value).keepUri().indexOf(':') >= 0;
  }

  /** What routing needs from a SIP or SIPS URI, or null if the text is anything else. */
  public @Nullable Uri sipUri(Span text) {
    return sipUris.of(text);
  }
}
