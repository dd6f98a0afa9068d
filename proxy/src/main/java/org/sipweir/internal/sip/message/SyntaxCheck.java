package org.sipweir.internal.sip.message;

import java.util.Arrays;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Has {@link Grammar} check the values that a proxy relies on, and remembers those that passed.
 * Parsing them anew was a quarter of the engine's work, yet a call's later requests repeat them,
 * and one trunk's calls differ in little but their telephone numbers. Owned by one event loop.
 */
public final class SyntaxCheck {
  private final Passed requestUris = new Passed(Grammar::isRequestUri);
  private final Passed senders = new Passed(Grammar::isSentBy);
  private final Span uri = new Span();

  /**
   * The first fault in the Request-URI, top Via, From or To of a request that scanned well.
   *
   * @param requestUri as it is to leave
   */
  public @Nullable Defect check(SipMessage request, Span requestUri) {
    Via via = request.via();
    if (!requestUris.test(requestUri)) {
      return Defect.REQUEST_URI;
    }
    if (!via.isWellDelimited() || !senders.test(via.protocolAndSentBy())) {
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

  /** A direct-mapped cache of the shapes of texts that one rule accepts. */
  private static final class Passed {
    private static final int SLOTS = 1 << 10;
    private static final int LONGEST = 160;

    private final Predicate<Span> rule;
    private final byte[][] shapes = new byte[SLOTS][];
    private final byte[] shape = new byte[LONGEST];

    Passed(Predicate<Span> rule) {
      this.rule = rule;
    }

    boolean test(Span text) {
      int length = text.length();
      if (length > LONGEST) {
        return rule.test(text);
      }
      int slot = takeShape(text) & (SLOTS - 1);
      byte[] known = shapes[slot];
      if (known != null && Arrays.equals(known, 0, known.length, shape, 0, length)) {
        return true;
      }
      boolean passes = rule.test(text);
      if (passes) {
        shapes[slot] = Arrays.copyOf(shape, length);
      }
      return passes;
    }

    /**
     * Copies the text with zeros for its digits as far as the scheme's colon and user part go, and
     * returns a hash of that. The grammar tells digits apart only in a port, which follows a later
     * colon.
     */
    private int takeShape(Span text) {
      int hash = 0;
      int colons = 0;
      boolean folding = text.indexOf('@') >= 0;
      for (int i = 0; i < text.length(); i++) {
        byte b = text.at(i);
        folding &= b != '@' && (b != ':' || ++colons == 1);
        shape[i] = folding && b >= '0' && b <= '9' ? (byte) '0' : b;
        hash = 31 * hash + shape[i];
      }
      return hash ^ (hash >>> 16);
    }
  }
}
