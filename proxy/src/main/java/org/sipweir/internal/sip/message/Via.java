package org.sipweir.internal.sip.message;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The parts of one Via value, found without parsing, so that even a bad request is answered. */
public final class Via {
  /** Begins every branch that is unique by RFC 3261. */
  public static final String MAGIC_COOKIE = "z9hG4bK";

  private final Span value;
  private final Span protocolAndSentBy;
  private final Span sentBy;
  private final List<Span> parameters;

  public Via(Span value) {
    this.value = value;
    this.protocolAndSentBy = value.before(';');
    this.sentBy = protocolAndSentBy.after('/').after('/').afterFirstWord();
    this.parameters = value.parameters();
  }

  public static Via topOf(SipMessage message) {
    List<Span> vias = message.values(Header.VIA);
    return new Via(vias.isEmpty() ? Span.EMPTY : vias.get(0));
  }

  public Span value() {
    return value;
  }

  Span protocolAndSentBy() {
    return protocolAndSentBy;
  }

  /** Parameters need only have names, since JAIN-SIP rejects IPv6 values that the RFCs allow. */
  boolean isWellDelimited() {
    for (int i = 0; i < parameters.size(); i++) {
      if (parameters.get(i).skip(1).before('=').isEmpty()) {
        return false;
      }
    }
    return value.isSingleValue();
  }

  public Span sentBy() {
    return sentBy;
  }

  /** The host of sent-by, without brackets. */
  public Span host() {
    return sentBy.startsWith("[") ? sentBy.skip(1).before(']') : sentBy.before(':');
  }

  /** The port of sent-by, or the given one if it has none that could be used. */
  public int portOr(int fallback) {
    long port = (sentBy.startsWith("[") ? sentBy.after(']') : sentBy).after(':').number();
    return port >= 1 && port <= 0xffff ? (int) port : fallback;
  }

  /** The branch; empty if there is none. */
  public Span branch() {
    Span branch = parameter("branch");
    return branch == null ? Span.EMPTY : branch;
  }

  /** As {@link Span#parameters}. */
  public List<Span> parameters() {
    return parameters;
  }

  /** As {@link Span#parameter}. */
  public @Nullable Span parameter(String name) {
    return Span.valueOf(parameters, name);
  }
}
