package org.sipweir.internal.sip.message;

import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * Edits to one message, applied in a single copy. Whatever is not edited leaves as it came.
 *
 * <p>An edit that adds something returns the {@link Text} to write it to, which serves until the
 * next edit begins. Texts added at one place appear in the order of the calls. An edit inside a
 * stretch that another removes has no effect.
 *
 * <p>A splice is used again for message after message. Owned by one thread.
 */
public final class Splice {
  private static final String CRLF = "\r\n";

  private static final int INDEX_BITS = 30;

  private static final class Edit {
    int from;
    int to;

    /** Where its text begins. It ends where that of the next edit begins. */
    int text;

    boolean endsLine;
  }

  private final Reused<Edit> edits = new Reused<>(Edit::new);
  private final Text texts = new Text();
  private final Text result = new Text();

  /** For each edit, a number that sorts by offset, then by rank, and then by its index. */
  private long[] order = new long[16];

  private SipMessage message = new SipMessage();

  /** Begins anew, with no edits. */
  public Splice of(SipMessage next) {
    message = next;
    edits.clear();
    texts.clear();
    return this;
  }

  public Text replace(Span span) {
    return edit(span.from, span.to, false, false);
  }

  public void remove(Span span) {
    remove(span.from, span.to);
  }

  public Text append(Span span) {
    return edit(span.to, span.to, false, false);
  }

  public void statusLine(int status, String reason) {
    edit(message.start, message.headersStart, true, false)
        .add("SIP/2.0 ")
        .addNumber(status)
        .add(' ')
        .add(reason);
  }

  /** Adds a value above all others of its header. */
  public Text push(Header header) {
    Line first = message.first(header);
    return line(first == null ? endOfVias() : first.start, header.text());
  }

  /** Adds a header after all others. */
  public Text add(Header header) {
    return add(header.text());
  }

  public Text add(String name) {
    return line(message.headersEnd, name);
  }

  private Text line(int at, String name) {
    return edit(at, at, true, false).add(name).add(": ");
  }

  public void removeAll(Header header) {
    keepValues(header, 0, 0);
  }

  public void removeAll(String name) {
    byte[] bytes = message.bytes;
    for (int i = 0; i < message.lines.size(); i++) {
      Line line = message.lines.get(i);
      int end = line.start + name.length();
      if (end <= line.colon
          && (end == line.colon || Delimiters.isSpace(bytes[end]))
          && Span.matches(bytes, line.start, name)) {
        remove(line.start, line.end);
      }
    }
  }

  /** Keeps only those of {@link SipMessage#values} from index {@code first} up to {@code last}. */
  public void keepValues(Header header, int first, int last) {
    List<Span> values = message.values(header);
    int lineEnd = 0;
    for (int i = 0; message.has(header) && lineEnd < values.size(); i++) {
      Line line = message.lines.get(i);
      if (line.header != header) {
        continue;
      }
      int lineFirst = lineEnd++;
      while (lineEnd < values.size() && values.get(lineEnd).from <= line.end) {
        lineEnd++;
      }
      int from = Math.max(first, lineFirst);
      int to = Math.min(last, lineEnd);
      if (from >= to) {
        remove(line.start, line.end);
      } else {
        remove(values.get(lineFirst).from, values.get(from).from);
        remove(values.get(to - 1).to, values.get(lineEnd - 1).to);
      }
    }
  }

  /**
   * Cuts the message down to these headers and an empty body, which is how a request becomes its
   * response, CANCEL or ACK. The lines that stay end properly even if they came broken.
   */
  public void cutTo(Set<Header> kept) {
    int at = message.headersStart;
    for (int i = 0; i < message.lines.size(); i++) {
      Line line = message.lines.get(i);
      if (kept.contains(line.header)) {
        remove(at, line.start);
        at = line.end;
        if (message.defect != null) {
          Span value = message.value(line);
          edit(value.isEmpty() ? line.colon + 1 : value.to, at, true, true);
        }
      }
    }
    remove(at, message.headersEnd);
    edit(message.headersEnd, message.end, true, true).add("Content-Length: 0" + CRLF);
  }

  /** Gives the message a Content-Length if it lacks one, as a stream requires. */
  public void frame() {
    if (!message.has(Header.CONTENT_LENGTH)) {
      add(Header.CONTENT_LENGTH).addNumber(message.bodyLength());
    }
  }

  /** The edited message, which lasts until this splice is applied again. */
  public Span apply() {
    int count = edits.size();
    Arrays.sort(order, 0, count);
    result.clear();
    int at = message.start;
    for (int i = 0; i < count; i++) {
      int index = (int) order[i] & ((1 << INDEX_BITS) - 1);
      Edit edit = edits.get(index);
      if (edit.from >= at) {
        int textEnd = index + 1 < count ? edits.get(index + 1).text : texts.length;
        result.add(message.bytes, at, edit.from).add(texts.bytes, edit.text, textEnd);
        if (edit.endsLine) {
          result.add('\r').add('\n');
        }
      }
      at = Math.max(at, edit.to);
    }
    return result.add(message.bytes, at, message.end).span();
  }

  /** Just past the Via lines that open the headers, which keeps them together. */
  private int endOfVias() {
    int at = message.headersStart;
    for (int i = 0; i < message.lines.size() && message.lines.get(i).header == Header.VIA; i++) {
      at = message.lines.get(i).end;
    }
    return at;
  }

  private void remove(int from, int to) {
    if (from < to) {
      edit(from, to, false, false);
    }
  }

  /** A closing edit ends a line or the message, and so follows all others at its place. */
  private Text edit(int from, int to, boolean endsLine, boolean closing) {
    int index = edits.size();
    order = index < order.length ? order : Arrays.copyOf(order, 2 * index);
    int rank = (to > from ? 2 : 0) + (closing ? 1 : 0);
    order[index] = ((long) from << 2 | rank) << INDEX_BITS | index;
    Edit edit = edits.next();
    edit.from = from;
    edit.to = to;
    edit.text = texts.length;
    edit.endsLine = endsLine;
    return texts;
  }
}
