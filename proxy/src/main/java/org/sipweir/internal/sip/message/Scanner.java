package org.sipweir.internal.sip.message;

/**
 * Finds the lines of a message and checks the few fields that every decision needs. That is enough
 * to refuse a request or absorb a repeat, so only admitted work pays for {@link Grammar}.
 *
 * <p>It accepts any bytes and never throws. A bare CR or LF is a defect: a server might take it for
 * a line end and see a header that sipweir did not.
 */
public final class Scanner {
  private static final String VERSION = "SIP/2.0";
  private static final boolean[] TOKEN = new boolean[256];

  static {
    for (int c = 0; c < 128; c++) {
      TOKEN[c] = Character.isLetterOrDigit(c) || "-.!%*_+`'~".indexOf(c) >= 0;
    }
  }

  private final byte[] bytes;
  private final SipMessage message;

  private Scanner(byte[] bytes) {
    this.bytes = bytes;
    this.message = new SipMessage(bytes);
  }

  /** Scans a datagram, or one message cut from a stream. The result keeps the array. */
  public static SipMessage scan(byte[] bytes, int maxHeaders) {
    var scanner = new Scanner(bytes);
    scanner.startLine();
    scanner.headers(maxHeaders);
    scanner.body();
    scanner.mandatoryHeaders();
    return scanner.message;
  }

  /** Scans a message that sipweir made itself, to which no limit applies. */
  public static SipMessage rescan(byte[] bytes) {
    return scan(bytes, Integer.MAX_VALUE);
  }

  /** Scans what has arrived of a message that is refused whole, so that it can be answered. */
  public static SipMessage scanRefused(byte[] head, int maxHeaders, Defect defect) {
    SipMessage message = scan(head, maxHeaders);
    message.defect = defect;
    return message;
  }

  private void startLine() {
    int start = 0;
    while (start < bytes.length && (bytes[start] == '\r' || bytes[start] == '\n')) {
      start++;
    }
    message.start = start;
    message.headersStart = pastLineEnd(start);
    Span line = Span.trimmed(bytes, start, message.headersStart);
    if (line.startsWith("SIP/")) {
      statusLine(line);
    } else {
      requestLine(line);
    }
  }

  private void statusLine(Span line) {
    Span code = line.afterFirstWord().firstWord();
    long status = code.number();
    require(
        line.firstWord().is(VERSION) && code.length() == 3 && status >= 100 && status <= 699,
        Defect.START_LINE);
    message.status = (int) status;
  }

  private void requestLine(Span line) {
    Span method = line.firstWord();
    Span uri = line.afterFirstWord().firstWord();
    Span version = Span.trimmed(bytes, uri.to, line.to);
    message.request = true;
    message.methodName = method;
    message.method = Method.named(method);
    message.requestUri = uri;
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

  private void headers(int maxHeaders) {
    int at = message.headersStart;
    while (at < bytes.length && bytes[at] != '\r' && bytes[at] != '\n') {
      int end = pastLineEnd(at);
      while (end < bytes.length && (bytes[end] == ' ' || bytes[end] == '\t')) {
        end = pastLineEnd(end);
      }
      header(at, end, maxHeaders);
      at = end;
    }
    message.headersEnd = at;
    message.bodyStart = pastLineEnd(at);
  }

  private void header(int start, int end, int maxHeaders) {
    int nameEnd = tokenEnd(start);
    int colon = nameEnd;
    while (colon < end && (bytes[colon] == ' ' || bytes[colon] == '\t')) {
      colon++;
    }
    if (nameEnd == start || colon >= end || bytes[colon] != ':') {
      require(false, Defect.LINE);
      return;
    }
    Header header = Header.named(bytes, start, nameEnd - start);
    var line = new Line(header, start, colon, end);
    if (header == Header.CONTENT_LENGTH) {
      contentLength(message.value(line).number());
    }
    boolean withinLimit = message.lines.size() < maxHeaders;
    require(withinLimit, Defect.TOO_MANY_HEADERS);
    // Past the limit the first header of each kind is still kept, so that the refusal is whole.
    if (withinLimit || !message.has(header)) {
      message.repeated |= message.present & SipMessage.bit(header);
      message.present |= SipMessage.bit(header);
      message.lines.add(line);
    }
  }

  private void contentLength(long length) {
    boolean agrees =
        message.contentLength == SipMessage.NO_LENGTH || message.contentLength == length;
    message.contentLength =
        length >= 0 && agrees
            ? (int) Math.min(length, Integer.MAX_VALUE / 2)
            : SipMessage.BAD_LENGTH;
  }

  private void body() {
    int available = bytes.length - message.bodyStart;
    int declared = message.contentLength;
    require(declared != SipMessage.BAD_LENGTH, Defect.CONTENT_LENGTH);
    require(declared <= available, Defect.SHORT_BODY);
    message.end = message.bodyStart + (declared < 0 ? available : Math.min(declared, available));
  }

  private void mandatoryHeaders() {
    message.callId = message.value(Header.CALL_ID);
    require(!message.value(Header.VIA).isEmpty(), Defect.VIA);
    require(once(Header.CALL_ID) && !message.callId.isEmpty(), Defect.CALL_ID);
    require(once(Header.FROM), Defect.FROM);
    require(once(Header.TO), Defect.TO);

    Span cseq = message.value(Header.CSEQ);
    Span method = cseq.afterFirstWord();
    message.sequence = cseq.firstWord().number();
    require(
        once(Header.CSEQ) && message.sequence >= 0 && message.sequence <= Integer.MAX_VALUE,
        Defect.CSEQ);
    if (!message.request) {
      message.methodName = method;
      message.method = Method.named(method);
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
    while (at < bytes.length && TOKEN[bytes[at] & 0xff]) {
      at++;
    }
    return at;
  }

  private int pastLineEnd(int at) {
    for (at = skipText(at); at < bytes.length; at++) {
      if (bytes[at] == '\r' && at + 1 < bytes.length && bytes[at + 1] == '\n') {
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
    for (; at + Long.BYTES <= bytes.length; at += Long.BYTES) {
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
