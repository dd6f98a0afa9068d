package org.sipweir.internal.sip.message;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a message's top Via, found without parsing, so that even a bad request is answered.
 * It is valid for as long as its message.
 */
public final class Via {
  /** Begins every branch that is unique by RFC 3261. */
  public static final String MAGIC_COOKIE = "z9hG4bK";

  /** The parameters that sipweir reads or edits. */
  public enum Name {
    BRANCH,
    RPORT,
    RECEIVED,
    RTX_P,
    OC,
    OC_ALGO,
    OC_VALIDITY,
    OC_SEQ,
    OTHER;

    private static final Names<Name> NAMES = new Names<>(OTHER);

    static {
      for (Name name : values()) {
        NAMES.put(name.name().replace('_', '-').toLowerCase(Locale.ROOT), name);
      }
    }
  }

  /** One of those, in any of the message's Vias. */
  public static final class Parameter {
    private final Span whole = new Span();
    private Name name = Name.OTHER;

    public Name name() {
      return name;
    }

    /** From its semicolon to its end. */
    public Span whole() {
      return whole;
    }
  }

  private final Reused<Parameter> parameters = new Reused<>(Parameter::new);
  private final Span protocolAndSentBy = new Span();
  private final Span sentBy = new Span();
  private final Span host = new Span();
  private final Span port = new Span();
  private final Span branch = new Span();
  private Span value = Span.EMPTY;
  private int ownParameters;
  private boolean named;

  Via() {}

  void read(List<Span> values) {
    value = values.isEmpty() ? Span.EMPTY : values.get(0);
    parameters.clear();
    named = readParameters(value);
    ownParameters = parameters.size();
    for (int i = 1; i < values.size(); i++) {
      readParameters(values.get(i));
    }
    protocolAndSentBy.moveTo(value).keepBefore(';');
    sentBy.moveTo(protocolAndSentBy).keepAfter('/').keepAfter('/').keepAfterFirstWord();
    port.moveTo(sentBy);
    if (sentBy.startsWith("[")) {
      host.moveTo(sentBy.bytes, sentBy.from + 1, sentBy.to).keepBefore(']');
      port.keepAfter(']');
    } else {
      host.moveTo(sentBy).keepBefore(':');
    }
    port.keepAfter(':');
    Parameter first = find(Name.BRANCH);
    branch.moveTo(first == null ? Span.EMPTY : first.whole).keepAfter('=');
  }

  /** Returns whether each has a name. */
  private boolean readParameters(Span via) {
    boolean allNamed = true;
    for (int at = via.find(';', via.from); at < via.to; ) {
      int start = Delimiters.pastSpace(via.bytes, at + 1, via.to);
      int endOfName = Delimiters.endOfName(via.bytes, start, via.to);
      int end = via.endAt(';', start);
      allNamed &= endOfName > start;
      Name name = Name.NAMES.find(via.bytes, start, endOfName);
      if (name != Name.OTHER) {
        Parameter parameter = parameters.next();
        parameter.name = name;
        parameter.whole.moveTo(via.bytes, at, end);
      }
      at = end;
    }
    return allNamed;
  }

  public Span value() {
    return value;
  }

  Span protocolAndSentBy() {
    return protocolAndSentBy;
  }

  /** Parameters need only have names, since JAIN-SIP rejects IPv6 values that the RFCs allow. */
  boolean isWellDelimited() {
    return named && value.isSingleValue();
  }

  public Span sentBy() {
    return sentBy;
  }

  /** The host of sent-by, without brackets. */
  public Span host() {
    return host;
  }

  /** The port of sent-by, or the given one if it has none that could be used. */
  public int portOr(int fallback) {
    long number = port.number();
    return number >= 1 && number <= 0xffff ? (int) number : fallback;
  }

  /** The branch; empty if there is none. */
  public Span branch() {
    return branch;
  }

  /** The known parameters of all the Vias. The first {@link #ownParameters} are this one's. */
  public List<Parameter> allParameters() {
    return parameters;
  }

  public int ownParameters() {
    return ownParameters;
  }

  public boolean has(Name name) {
    return find(name) != null;
  }

  /** A parameter from its semicolon to its end; empty if it is absent. */
  public Span whole(Name name) {
    Parameter parameter = find(name);
    return parameter == null ? Span.EMPTY : parameter.whole;
  }

  /** The value of a parameter: empty if it has none, null if it is absent. */
  public @Nullable Span parameter(Name name) {
    Parameter parameter = find(name);
    if (parameter == null) {
      return null;
    }
    return parameter.whole.indexOf('=') < 0 ? Span.EMPTY : parameter.whole.after('=');
  }

  private @Nullable Parameter find(Name name) {
    for (int i = 0; i < ownParameters; i++) {
      if (parameters.get(i).name == name) {
        return parameters.get(i);
      }
    }
    return null;
  }
}
