package org.sipweir.internal.sip.message;

/**
 * Finds the lines of a message and checks the few fields that every decision needs. That is enough
 * to refuse a request or absorb a repeat, so only admitted work pays for {@link Grammar}.
 *
 * <p>It accepts any bytes and never throws. A bare CR or LF is a defect: a server might take it for
 * a line end and see a header that sipweir did not.
 *
 * <p>A scanner allocates nothing once it has seen a few messages, as it fills in the same {@link
 * SipMessage} each time. Owned by one thread.
 */
public final class Scanner {
  private static final String VERSION = "SIP/2.0";
  private static final boolean[] TOKEN = new boolean[256];

  static {
    for (int c = 0; c < 128; c++) {
      TOKEN[c] = Character.isLetterOrDigit(c) || "-.!%*_+`'~".indexOf(c) >= 0;
    }
  }

  /** A larger message could leave long lists behind, so what it was scanned into is not reused. */
  private static final int ORDINARY_BYTES = 8 << 10;

  private final Span word = new Span();
  private SipMessage message = new SipMessage();
  private byte[] bytes = {};
  private int length;

  /** Scans a datagram, or one message cut from a stream, that begins the array. */
  public SipMessage scan(byte[] input, int inputLength, int maxHeaders) {
    if (length > ORDINARY_BYTES) {
      message = new SipMessage();
    }
    bytes = input;
    length = inputLength;
    message.reset(input, inputLength, maxHeaders);
    startLine();
    headers();
    body();
    mandatoryHeaders();
    return message;
  }

  /** The same with a scanner of its own, so that the result lasts for as long as the array. */
  public static SipMessage scan(byte[] bytes, int maxHeaders) {
    return new Scanner().scan(bytes, bytes.length, maxHeaders);
  }

  /** Scans a copy of a message that sipweir made or took before, to which no limit applies. */
  public static SipMessage rescan(Span message) {
    return scan(message.toBytes(), Integer.MAX_VALUE);
  }

  /** Scans what has arrived of a message that is refused whole, so that it can be answered. */
  public SipMessage scanRefused(byte[] head, int headLength, int maxHeaders, Defect defect) {
    scan(head, headLength, maxHeaders).defect = defect;
    return message;
  }

  private void startLine() {
    int start = 0;
    while (start < length && (bytes[start] == '\r' || bytes[start] == '\n')) {
      start++;
    }
    message.start = start;
    message.headersStart = pastLineEnd(start);
    Span line = word.trimTo(bytes, start, message.headersStart);
    if (line.startsWith("SIP/")) {
      statusLine(line);
    } else {
      requestLine(line);
    }
  }

  private void statusLine(Span line) {
    boolean versionFits =
        line.endOfFirstWord() == line.from + VERSION.length() && line.startsWith(VERSION);
    int codeEnd = line.keepAfterFirstWord().endOfFirstWord();
    long status = Span.number(bytes, line.from, codeEnd);
    require(
        versionFits && codeEnd == line.from + 3 && status >= 100 && status <= 699,
        Defect.START_LINE);
    message.status = (int) status;
  }

  private void requestLine(Span line) {
    Span method = message.methodName.moveTo(bytes, line.from, line.endOfFirstWord());
    line.keepAfterFirstWord();
    Span uri = message.requestUri.moveTo(bytes, line.from, line.endOfFirstWord());
    Span version = line.trimTo(bytes, uri.to, line.to);
    message.request = true;
    message.method = Method.named(method);
    require(
        !method.isEmpty()
            && tokenEnd(message.start) == method.to
            && uri.from == method.to + 1
            && version.from == uri.to + 1
            && version.to + 2 == message.headersStart
            && version.startsWith("SIP/"),
        Defect.START_LINE);
    require(version.is(VERSION), Defect.VERSION);
  }

  private void headers() {
    int at = message.headersStart;
    while (at < length && bytes[at] != '\r' && bytes[at] != '\n') {
      int end = pastLineEnd(at);
      while (end < length && (bytes[end] == ' ' || bytes[end] == '\t')) {
        end = pastLineEnd(end);
      }
      header(at, end);
      at = end;
    }
    message.headersEnd = at;
    message.bodyStart = pastLineEnd(at);
  }

  private void header(int start, int end) {
    int nameEnd = tokenEnd(start);
    int colon = nameEnd;
    while (colon < end && (bytes[colon] == ' ' || bytes[colon] == '\t')) {
      colon++;
    }
    if (nameEnd == start || colon >= end || bytes[colon] != ':') {
      require(false, Defect.LINE);
      return;
    }
    Header header = Header.named(bytes, start, nameEnd);
    if (header == Header.CONTENT_LENGTH) {
      contentLength(word.trimTo(bytes, colon + 1, end).number());
    }
    boolean withinLimit = message.lines.size() < message.maxHeaders;
    require(withinLimit, Defect.TOO_MANY_HEADERS);
    // Past the limit the first header of each kind is still kept, so that the refusal is whole.
    if (withinLimit || !message.has(header)) {
      message.addLine(header, start, colon, end);
    }
  }

  private void contentLength(long declared) {
    boolean agrees =
        message.contentLength == SipMessage.NO_LENGTH || message.contentLength == declared;
    message.contentLength =
        declared >= 0 && agrees
            ? (int) Math.min(declared, Integer.MAX_VALUE / 2)
            : SipMessage.BAD_LENGTH;
  }

  private void body() {
    int available = length - message.bodyStart;
    int declared = message.contentLength;
    require(declared != SipMessage.BAD_LENGTH, Defect.CONTENT_LENGTH);
    require(declared <= available, Defect.SHORT_BODY);
    message.end = message.bodyStart + (declared < 0 ? available : Math.min(declared, available));
  }

  private void mandatoryHeaders() {

    require(!message.value(Header.VIA).isEmpty(), Defect.VIA);
    require(once(Header.CALL_ID) && !message.callId().isEmpty(), Defect.CALL_ID);
    require(once(Header.FROM), Defect.FROM);
    require(once(Header.TO), Defect.TO);

    Span cseq = message.value(Header.CSEQ);
    Span method = word.moveTo(cseq).keepAfterFirstWord();
    message.sequence = Span.number(cseq.bytes, cseq.from, cseq.endOfFirstWord());
    require(
        once(Header.CSEQ) && message.sequence >= 0 && message.sequence <= Integer.MAX_VALUE,
        Defect.CSEQ);
    if (!message.request) {
      message.method = Method.named(message.methodName.moveTo(method));
      return;
    }
    require(method.sameBytes(message.methodName), Defect.CSEQ);
    if (message.has(Header.MAX_FORWARDS)) {
      long hops = message.value(Header.MAX_FORWARDS).number();
      require(once(Header.MAX_FORWARDS) && hops >= 0 && hops <= 255, Defect.MAX_FORWARDS);
    }
  }

  private boolean once(Header header) {
    return (message.present & ~message.repeated & SipMessage.bit(header)) != 0;
  }

  private int tokenEnd(int at) {
    while (at < length && TOKEN[bytes[at] & 0xff]) {
      at++;
    }
    return at;
  }

  private int pastLineEnd(int at) {
    for (at = skipText(at); at < length; at++) {
      if (bytes[at] == '\r' && at + 1 < length && bytes[at + 1] == '\n') {
        return at + 2;
      }
      if (bytes[at] == '\r' || bytes[at] == '\n') {
        require(false, Defect.LINE);
        return at + 1;
      }
    }
    require(false, Defect.UNFINISHED);
    return at;
  }

  /** Skips to the first byte that is CR or lower, eight at a time, or to near the end. */
  private int skipText(int at) {
    for (; at + Long.BYTES <= length; at += Long.BYTES) {
      long low = Words.below(Words.at(bytes, at), '\r' + 1);
      if (low != 0) {
        return at + Words.first(low);
      }
    }
    return at;
  }

  private void require(boolean condition, Defect defect) {
    if (!condition && message.defect == null) {
      message.defect = defect;
    }
  }
}
