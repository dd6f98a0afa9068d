package org.sipweir.internal.sip.message;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Edits to one message, applied in a single copy. Whatever is not edited leaves as it came.
 *
 * <p>Texts added at one place appear in the order of the calls. An edit inside a stretch that
 * another removes has no effect. Texts are one character for each byte, as {@link Span} gives them.
 */
public final class Splice {
  private static final String CRLF = "\r\n";

  /** A closing edit ends a line or the message, and so follows all others at its place. */
  private record Edit(int from, int to, String text, boolean closing) implements Comparable<Edit> {
    @Override
    public int compareTo(Edit other) {
      if (from != other.from) {
        return from - other.from;
      }
      return to != other.to ? to - other.to : Boolean.compare(closing, other.closing);
    }
  }

  private final SipMessage message;
  private final List<Edit> edits = new ArrayList<>();

  public Splice(SipMessage message) {
    this.message = message;
  }

  public Splice replace(Span span, String text) {
    return edit(span.from, span.to, text);
  }

  public Splice remove(Span span) {
    return edit(span.from, span.to, "");
  }

  public Splice append(Span span, String text) {
    return edit(span.to, span.to, text);
  }

  public Splice statusLine(int status, String reason) {
    return edit(message.start, message.headersStart, "SIP/2.0 " + status + " " + reason + CRLF);
  }

  /** Adds a value above all others of its header. */
  public Splice push(Header header, String value) {
    Line first = message.first(header);
    int at = first == null ? endOfVias() : first.start();
    return edit(at, at, header.text() + ": " + value + CRLF);
  }

  /** Adds a header after all others. */
  public Splice add(Header header, String value) {
    return add(header.text(), value);
  }

  public Splice add(String name, String value) {
    return edit(message.headersEnd, message.headersEnd, name + ": " + value + CRLF);
  }

  public Splice removeAll(Header header) {
    return keepValues(header, 0, 0);
  }

  public Splice removeAll(String name) {
    for (Line line : message.lines) {
      if (line.colon() - line.start() >= name.length()
          && Span.trimmed(message.bytes, line.start(), line.colon()).is(name)) {
        edit(line.start(), line.end(), "");
      }
    }
    return this;
  }

  /** Keeps only those of {@link SipMessage#values} from index {@code first} up to {@code last}. */
  public Splice keepValues(Header header, int first, int last) {
    List<Span> values = message.values(header);
    int lineEnd = 0;
    for (int i = 0; lineEnd < values.size(); i++) {
      Line line = message.lines.get(i);
      if (line.header() != header) {
        continue;
      }
      int lineFirst = lineEnd++;
      while (lineEnd < values.size() && values.get(lineEnd).from <= line.end()) {
        lineEnd++;
      }
      int from = Math.max(first, lineFirst);
      int to = Math.min(last, lineEnd);
      if (from >= to) {
        edit(line.start(), line.end(), "");
      } else {
        edit(values.get(lineFirst).from, values.get(from).from, "");
        edit(values.get(to - 1).to, values.get(lineEnd - 1).to, "");
      }
    }
    return this;
  }

  /**
   * Cuts the message down to these headers and an empty body, which is how a request becomes its
   * response, CANCEL or ACK. The lines that stay end properly even if they came broken.
   */
  public Splice cutTo(Set<Header> kept) {
    int at = message.headersStart;
    for (Line line : message.lines) {
      if (kept.contains(line.header())) {
        edit(at, line.start(), "");
        at = line.end();
        if (message.defect != null) {
          Span value = message.value(line);
          edits.add(new Edit(value.isEmpty() ? line.colon() + 1 : value.to, at, CRLF, true));
        }
      }
    }
    edit(at, message.headersEnd, "");
    edits.add(new Edit(message.headersEnd, message.end, "Content-Length: 0" + CRLF + CRLF, true));
    return this;
  }

  /** Gives the message a Content-Length if it lacks one, as a stream requires. */
  public Splice framed() {
    return message.has(Header.CONTENT_LENGTH)
        ? this
        : add(Header.CONTENT_LENGTH, Integer.toString(message.bodyLength()));
  }

  @SuppressWarnings("deprecation") // that getBytes copies low bytes, which is just what is meant
  public byte[] apply() {
    edits.sort(null);
    int length = 0;
    int at = message.start;
    for (Edit edit : edits) {
      if (edit.from >= at) {
        length += edit.from - at + edit.text.length();
      }
      at = Math.max(at, edit.to);
    }
    byte[] result = new byte[length + message.end - at];
    length = 0;
    at = message.start;
    for (Edit edit : edits) {
      if (edit.from >= at) {
        System.arraycopy(message.bytes, at, result, length, edit.from - at);
        length += edit.from - at;
        edit.text.getBytes(0, edit.text.length(), result, length);
        length += edit.text.length();
      }
      at = Math.max(at, edit.to);
    }
    System.arraycopy(message.bytes, at, result, length, message.end - at);
    return result;
  }

  /** Just past the Via lines that open the headers, which keeps them together. */
  private int endOfVias() {
    int at = message.headersStart;
    for (int i = 0; i < message.lines.size() && message.lines.get(i).header() == Header.VIA; i++) {
      at = message.lines.get(i).end();
    }
    return at;
  }

  private Splice edit(int from, int to, String text) {
    if (from < to || !text.isEmpty()) {
      edits.add(new Edit(from, to, text, false));
    }
    return this;
  }
}
