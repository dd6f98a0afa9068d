package org.sipweir.internal.sip.message;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A received message and the boundaries that {@link Scanner} found in it. Only the scanner writes
 * to it. One with a {@link #defect} can still be read, as far as it goes; what is missing is empty.
 *
 * <p>The scanner uses this object and its spans again for its next message, and the socket uses the
 * bytes again. Take a {@link #copy} to keep it beyond the event that brought it.
 */
public final class SipMessage {
  /** {@link #contentLength} of a message without that header. */
  public static final int NO_LENGTH = -1;

  /** {@link #contentLength} of a message whose end cannot be told. */
  public static final int BAD_LENGTH = -2;

  private static final int HEADERS = Header.values().length;

  final Reused<Line> lines = new Reused<>(Line::new);
  final Span methodName = new Span();
  final Span requestUri = new Span();
  byte[] bytes = {};
  int received;
  int maxHeaders;
  int start;
  int headersStart;
  int headersEnd;
  int bodyStart;
  int end;
  int present;
  int repeated;
  int contentLength;
  int status;
  boolean request;
  long sequence;
  Method method = Method.OTHER;
  @Nullable Defect defect;

  // Found when first asked for, and then kept for the rest of the message's way.
  private final @Nullable Field[] fields = new Field[HEADERS];
  private final Span whole = new Span();
  private final Span lineValue = new Span();
  private final Via via = new Via();
  private boolean viaIsRead;

  /** What is known of one kind of header. */
  private static final class Field {
    final Span value = new Span();
    final Span tag = new Span();
    final Reused<Span> items = new Reused<>(Span::new);
    final Reused<Span> uris = new Reused<>(Span::new);
    boolean tagIsFound;
  }

  SipMessage() {}

  void reset(byte[] input, int inputLength, int mostHeaders) {
    bytes = input;
    received = inputLength;
    maxHeaders = mostHeaders;
    lines.clear();
    methodName.moveTo(input, 0, 0);
    requestUri.moveTo(input, 0, 0);
    present = 0;
    repeated = 0;
    contentLength = NO_LENGTH;
    status = 0;
    request = false;
    defect = null;
    viaIsRead = false;
  }

  void addLine(Header header, int lineStart, int colon, int lineEnd) {
    Line line = lines.next();
    line.header = header;
    line.start = lineStart;
    line.colon = colon;
    line.end = lineEnd;
    if (has(header)) {
      repeated |= bit(header);
      return;
    }
    present |= bit(header);
    Field field = field(header);
    field.value.trimTo(bytes, colon + 1, lineEnd);
    field.items.clear();
    field.uris.clear();
    field.tagIsFound = false;
  }

  @SuppressWarnings("EnumOrdinal") // as in an EnumMap
  private Field field(Header header) {
    Field field = fields[header.ordinal()];
    if (field == null) {
      field = new Field();
      fields[header.ordinal()] = field;
    }
    return field;
  }

  /** The same message, in bytes and objects that nothing uses again. */
  public SipMessage copy() {
    SipMessage copy = Scanner.scan(Arrays.copyOf(bytes, received), maxHeaders);
    copy.defect = defect;
    return copy;
  }

  /** From the start line to the end of the body. */
  public Span whole() {
    return whole.moveTo(bytes, start, end);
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
    return value(Header.CALL_ID);
  }

  public Via via() {
    if (!viaIsRead) {
      viaIsRead = true;
      via.read(values(Header.VIA));
    }
    return via;
  }

  /** The CSeq number. */
  public long sequence() {
    return sequence;
  }

  /** The declared length of the body, {@link #NO_LENGTH} or {@link #BAD_LENGTH}. */
  public int contentLength() {
    return contentLength;
  }

  /** From the start line to the end of the body, in bytes. */
  public int length() {
    return end - start;
  }

  public int bodyLength() {
    return end - bodyStart;
  }

  /** The address in the body's first SDP connection line; empty if there is none. */
  public Span mediaAddress() {
    return sdpLine("\nc=IN IP", 1).firstWord(); // then 4 or 6
  }

  /** The body's SDP session name; empty if there is none. */
  public Span sessionName() {
    return sdpLine("\ns=", 0);
  }

  /** The rest of the first SDP line that begins so, less so many more bytes. */
  private Span sdpLine(String line, int skipped) {
    if (bodyLength() == 0) {
      return Span.EMPTY;
    }
    Span body = new Span(bytes, bodyStart, end);
    for (int at = body.indexOf('\n'); at >= 0; at = body.indexOf('\n', at + 1)) {
      if (at + line.length() + skipped < body.length() && body.has(line, at)) {
        int next = body.indexOf('\n', at + 1);
        int from = bodyStart + at + line.length() + skipped;
        return body.trimTo(bytes, from, next < 0 ? end : Math.max(from, bodyStart + next));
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

  /** The bytes of memory that a {@link #copy} takes, roughly. */
  public int footprint() {
    return received + 160 * lines.size() + 600;
  }

  /** Which of so many event loops owns this message's call. */
  public int shard(int shards) {
    return shardOf(callId(), shards);
  }

  public static int shardOf(Span callId, int shards) {
    if (shards == 1) {
      return 0;
    }
    long hash = 0;
    for (int i = 0; i < callId.length(); i++) {
      hash = (hash + callId.at(i)) * Words.GOLDEN;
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
    return has(header) ? field(header).value : Span.EMPTY;
  }

  /** The items of a list header, whether they come on several lines or between commas. */
  public List<Span> values(Header header) {
    if (!has(header)) {
      return List.of();
    }
    Reused<Span> items = field(header).items;
    if (items.size() == 0) {
      for (int i = 0; i < lines.size(); i++) {
        if (lines.get(i).header == header) {
          addItems(lines.get(i), items);
        }
      }
    }
    return items;
  }

  /** The {@link Span#uri} of each of a header's {@link #values}. */
  public List<Span> uris(Header header) {
    List<Span> values = values(header);
    if (values.isEmpty()) {
      return values;
    }
    Reused<Span> uris = field(header).uris;
    while (uris.size() < values.size()) {
      uris.next().moveTo(values.get(uris.size() - 1)).keepUri();
    }
    return uris;
  }

  /** The first of those; empty if there is none. */
  public Span uri(Header header) {
    return has(header) ? uris(header).get(0) : Span.EMPTY;
  }

  private void addItems(Line line, Reused<Span> items) {
    Span value = lineValue.trimTo(bytes, line.colon + 1, line.end);
    for (int at = value.from; at <= value.to; ) {
      int comma = value.endAt(',', at);
      items.next().trimTo(bytes, at, comma);
      at = comma + 1;
    }
  }

  /** The tag of From or To; empty if there is none. */
  public Span tag(Header header) {
    if (!has(header)) {
      return Span.EMPTY;
    }
    Field field = field(header);
    if (!field.tagIsFound) {
      field.tagIsFound = true;
      field.tag.moveTo(field.value).keepParameter("tag");
    }
    return field.tag;
  }

  Span value(Line line) {
    return Span.trimmed(bytes, line.colon + 1, line.end);
  }

  @Nullable Line first(Header header) {
    if (has(header)) {
      for (int i = 0; i < lines.size(); i++) {
        if (lines.get(i).header == header) {
          return lines.get(i);
        }
      }
    }
    return null;
  }

  @Override
  public String toString() {
    return whole().toString();
  }
}
