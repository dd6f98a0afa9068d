package org.sipweir.internal.sip.transaction;

import java.util.HexFormat;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipHash;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.message.Via;

/**
 * Turns the fields that identify a call, dialog or transaction into 64-bit keys, so that tables
 * hold no text. With a million entries, one lookup in 10^13 matches the wrong one. Tags and
 * branches come from the same secret, and so are the same after a restart. Owned by one event loop.
 */
public final class Keys {

  private static final int HEX_DIGITS = 16;
  private static final Span INVITE = Span.of("INVITE");
  private static final Span TAG = Span.of("tag");
  private static final Span BRANCH = Span.of("branch");
  private static final Span ACK = Span.of("ack");

  private final SipHash sipHash;

  public Keys(byte[] secret) {
    sipHash = new SipHash(secret);
  }

  public long of(Span text) {
    return sipHash.hash(0, text);
  }

  /** The same for every message of a dialog, whichever end sent the request. */
  public long dialog(SipMessage message) {
    return of(message.tag(Header.FROM)) + of(message.tag(Header.TO));
  }

  /**
   * The key of a request's server transaction (RFC 3261 section 17.2.3). ACK and CANCEL get that of
   * their INVITE.
   *
   * @param call {@link #of} the Call-ID
   */
  public long transaction(SipMessage request, long call) {
    Via via = request.via();
    Span branch = via.branch();
    long key = call + request.sequence();
    if (branch.length() > Via.MAGIC_COOKIE.length() && branch.startsWith(Via.MAGIC_COOKIE)) {
      key = sipHash.hash(sipHash.hash(key, branch), via.sentBy());
    } else {
      key = sipHash.hash(sipHash.hash(key, via.value()), request.requestUri());
      key = sipHash.hash(key, request.tag(Header.FROM));
    }
    boolean followsInvite = request.method() == Method.ACK || request.method() == Method.CANCEL;
    return sipHash.hash(key, followsInvite ? INVITE : request.methodName());
  }

  /** The key of a CANCEL's own transaction, from that of its INVITE. */
  public static long cancelOf(long invite) {
    return ~invite;
  }

  /** What an INVITE and its ACK have in common even if the ACK has a new branch. */
  public long acknowledgement(SipMessage request, long call) {
    return sipHash.hash(call + request.sequence(), ACK);
  }

  /** The To tag of the responses that sipweir itself gives in a call, to be written in hex. */
  public long ownTag(long call) {
    return sipHash.hash(call, TAG);
  }

  /** The key of a client transaction: one of the attempts to forward a request. */
  public long attempt(long transaction, int number) {
    return sipHash.hash(transaction + number, BRANCH);
  }

  public static Text writeBranch(Text out, long client) {
    return out.add(Via.MAGIC_COOKIE).addHex(client);
  }

  /**
   * Undoes {@link #writeBranch}. A branch that is not sipweir's gives a key that matches nothing.
   */
  public static long fromBranch(Span branch) {
    return fromHex(branch, Via.MAGIC_COOKIE.length());
  }

  /** The key that ends a text from this index on, or 0 if the rest is anything else. */
  public static long fromHex(Span text, int start) {
    if (text.length() != start + HEX_DIGITS) {
      return 0;
    }
    long key = 0;
    for (int i = start; i < text.length(); i++) {
      int digit = text.at(i);
      if (!HexFormat.isHexDigit(digit)) {
        return 0;
      }
      key = key << 4 | HexFormat.fromHexDigit(digit);
    }
    return key;
  }
}
