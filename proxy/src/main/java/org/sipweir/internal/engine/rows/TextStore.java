package org.sipweir.internal.engine.rows;

import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;

/**
 * Texts of any length, each a chain of rows. A text is known by its first row, which its owner
 * keeps; {@link Rows#NONE} is the empty one.
 */
public final class TextStore {
  private static final int NEXT = 0;
  private static final int LENGTH = NEXT + Integer.BYTES;
  private static final int CONTENT = LENGTH + Integer.BYTES;

  private final Rows rows;
  private final byte[] piece;
  private final Text whole = new Text();

  /** A store whose rows have so many bytes, of which eight are its own. */
  public TextStore(int rowBytes) {
    rows = new Rows(rowBytes);
    piece = new byte[rowBytes - CONTENT];
  }

  /** The memory in use. */
  public long bytes() {
    return rows.bytes();
  }

  /** Removes one text, and keeps a copy of another in its place. */
  public int replace(int text, Span other) {
    for (int row = text; row != Rows.NONE; ) {
      int next = rows.getInt(row, NEXT);
      rows.remove(row);
      row = next;
    }
    int first = Rows.NONE;
    for (int end = other.length(); end > 0; end -= piece.length) {
      int start = Math.max(0, end - piece.length);
      int row = rows.add();
      other.slice(start, end).copyTo(piece, 0);
      rows.putInt(row, NEXT, first);
      rows.putInt(row, LENGTH, end - start);
      rows.putBytes(row, CONTENT, piece, end - start);
      first = row;
    }
    return first;
  }

  /** What it returns is valid until the next text is read. */
  public Span read(int text) {
    whole.clear();
    for (int row = text; row != Rows.NONE; row = rows.getInt(row, NEXT)) {
      int length = rows.getInt(row, LENGTH);
      rows.getBytes(row, CONTENT, piece, length);
      whole.add(piece, 0, length);
    }
    return whole.span();
  }
}
