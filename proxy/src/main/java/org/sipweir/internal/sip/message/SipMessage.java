package org.sipweir.internal.sip.message;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A received message and the boundaries that {@link Scanner} found in it. Only the scanner writes
 * to it. One with a {@link #defect} can still be read, as far as it goes; what is missing is empty.
 */
public final class SipMessage {
  /** {@link #contentLength} of a message without that header. */
  public static final int NO_LENGTH = -1;

  /** {@link #contentLength} of a message whose end cannot be told. */
  public static final int BAD_LENGTH = -2;

  final byte[] bytes;
  final List<Line> lines = new ArrayList<>(16);
  int start;
  int headersStart;
  int headersEnd;
  int bodyStart;
  int end;
  int present;
  int repeated;
  int contentLength = NO_LENGTH;
  int status;
  boolean request;
  long sequence;
  Method method = Method.OTHER;
  Span methodName = Span.EMPTY;
  Span requestUri = Span.EMPTY;
  Span callId = Span.EMPTY;
  @Nullable Defect defect;

  // Asked for several times on a message's way, and so found once.
  private @Nullable List<Span> vias;
  private @Nullable Span fromTag;
  private @Nullable Span toTag;

  SipMessage(byte[] bytes) {
    this.bytes = bytes;
  }

  /** The first fault that the scan found. */
  public @Nullable Defect defect() {
    return defect;
  }

  public boolean isRequest() {
    return request;
  }

  /** A response's status code. */
  public int status() {
    return status;
  }

  /** A request's method, or the one in a response's CSeq. */
  public Method method() {
    return method;
  }

  public Span methodName() {
    return methodName;
  }

  public Span requestUri() {
    return requestUri;
  }

  public Span callId() {
    return callId;
  }

  /** The CSeq number. */
  public long sequence() {
    return sequence;
  }

  /** The declared length of the body, {@link #NO_LENGTH} or {@link #BAD_LENGTH}. */
  public int contentLength() {
    return contentLength;
  }

  public int bodyLength() {
    return end - bodyStart;
  }

  /** The address in the body's first SDP connection line; empty if there is none. */
  public Span mediaAddress() {
    String line = "\nc=IN IP"; // then 4 or 6, and a space
    for (int at = bodyStart; at + line.length() + 2 < end; at++) {
      if (bytes[at] == '\n' && Span.matches(bytes, at, line)) {
        return Span.trimmed(bytes, at + line.length() + 1, end).firstWord();
      }
    }
    return Span.EMPTY;
  }

  /** Whether a request says that it is an emergency service calling back (RFC 7090). */
  public boolean claimsCallback() {
    return has(Header.PRIORITY)
        && values(Header.PRIORITY).stream().anyMatch(value -> value.is("psap-callback"));
  }

  /** Whether a request answers a challenge. */
  public boolean hasCredentials() {
    return has(Header.AUTHORIZATION) || has(Header.PROXY_AUTHORIZATION);
  }

  /** The value that names another dialog (RFC 3891, 3911 and 4538); empty if there is none. */
  public Span namedDialog() {
    return value(
        has(Header.REPLACES)
            ? Header.REPLACES
            : has(Header.JOIN) ? Header.JOIN : Header.TARGET_DIALOG);
  }

  /** The bytes of memory that keeping this message takes, roughly. */
  public int footprint() {
    return bytes.length + 40 * lines.size() + 250;
  }

  /** Which of so many event loops owns this message's call. */
  public int shard(int shards) {
    return shardOf(callId, shards);
  }

  public static int shardOf(Span callId, int shards) {
    if (shards == 1) {
      return 0;
    }
    long hash = 0;
    for (int i = 0; i < callId.length(); i++) {
      hash = (hash + callId.at(i)) * 0x9e37_79b9_7f4a_7c15L;
    }
    return (int) (((hash >>> 32) * shards) >>> 32);
  }

  public boolean has(Header header) {
    return (present & bit(header)) != 0;
  }

  @SuppressWarnings("EnumOrdinal") // an EnumSet would be one more object per message
  static int bit(Header header) {
    return 1 << header.ordinal();
  }

  /** The whole value of the first such header; empty if there is none. */
  public Span value(Header header) {
    Line line = first(header);
    return line == null ? Span.EMPTY : value(line);
  }

  /** The items of a list header, whether they come on several lines or between commas. */
  public List<Span> values(Header header) {
    if (!has(header)) {
      return List.of();
    }
    if (header != Header.VIA) {
      return items(header);
    }
    if (vias == null) {
      vias = items(header);
    }
    return vias;
  }

  private List<Span> items(Header header) {
    List<Span> items = new ArrayList<>(2);
    for (int i = 0; i < lines.size(); i++) {
      if (lines.get(i).header() == header) {
        addItems(lines.get(i), items);
      }
    }
    return items;
  }

  /** The tag of From or To; empty if there is none. */
  public Span tag(Header header) {
    if (header == Header.FROM) {
      fromTag = fromTag == null ? findTag(header) : fromTag;
      return fromTag;
    }
    toTag = toTag == null ? findTag(Header.TO) : toTag;
    return toTag;
  }

  private Span findTag(Header header) {
    Span tag = value(header).parameter("tag");
    return tag == null ? Span.EMPTY : tag;
  }

  private void addItems(Line line, List<Span> items) {
    Span value = value(line);
    for (int at = value.from; at <= value.to; ) {
      int comma = Math.min(value.to, value.find(',', at));
      items.add(Span.trimmed(bytes, at, comma));
      at = comma + 1;
    }
  }

  Span value(Line line) {
    return Span.trimmed(bytes, line.colon() + 1, line.end());
  }

  @Nullable Line first(Header header) {
    if (has(header)) {
      for (int i = 0; i < lines.size(); i++) {
        if (lines.get(i).header() == header) {
          return lines.get(i);
        }
      }
    }
    return null;
  }

  @Override
  public String toString() {
    return new Span(bytes, start, end).toString();
  }
}
