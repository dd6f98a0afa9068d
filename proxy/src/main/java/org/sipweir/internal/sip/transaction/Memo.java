package org.sipweir.internal.sip.transaction;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.transport.Flow;

/**
 * The fields of some objects that are put away for a while: values as bytes, and the few references
 * beside them. They are read back in the order in which they were written. One memo is used again
 * and again, by one event loop.
 */
public final class Memo {
  private final Text written = new Text();
  private final List<@Nullable Object> references = new ArrayList<>();
  private Span whole = Span.EMPTY;
  private ByteBuffer unread = whole.asBuffer();
  private int referencesRead;

  /** Begins to write, or lets go of what was read. */
  public Memo clear() {
    written.clear();
    references.clear();
    return this;
  }

  /** The bytes that have been written, to which more may be added. */
  public Text bytes() {
    return written;
  }

  public List<@Nullable Object> references() {
    return references;
  }

  public Memo put(long number) {
    written.addBinary(number, Long.BYTES);
    return this;
  }

  public Memo put(boolean so) {
    written.addBinary(so ? 1 : 0, 1);
    return this;
  }

  @SuppressWarnings("EnumOrdinal") // never leaves the process
  public Memo put(Enum<?> choice) {
    written.addBinary(choice.ordinal(), 1);
    return this;
  }

  public Memo put(Span text) {
    written.addBinary(text.length(), Integer.BYTES).add(text);
    return this;
  }

  public Memo put(Flow flow) {
    return refer(FlowNote.write(flow, written));
  }

  /** Keeps an object as it is. Unless it lives anyway, it becomes old garbage. */
  public Memo refer(@Nullable Object object) {
    references.add(object);
    return this;
  }

  /** Begins to read these bytes, with the {@link #references} that it has now. */
  public Memo open(Span bytes) {
    whole = bytes;
    unread = bytes.asBuffer();
    referencesRead = 0;
    return this;
  }

  /** The bytes that are yet to be read. */
  public ByteBuffer unread() {
    return unread;
  }

  public long number() {
    return unread.getLong();
  }

  public boolean flag() {
    return unread.get() != 0;
  }

  public <T extends Enum<T>> T choice(T[] all) {
    return all[unread.get()];
  }

  /** A part of the bytes that were opened, and valid for as long. */
  public Span text() {
    int length = unread.getInt();
    int end = unread.position(unread.position() + length).position();
    return whole.slice(end - length, end);
  }

  public Flow flow() {
    return FlowNote.read(reference(Flow.class), unread);
  }

  public <T> T reference(Class<T> type) {
    return Objects.requireNonNull(referenceOrNull(type));
  }

  public <T> @Nullable T referenceOrNull(Class<T> type) {
    return type.cast(references.get(referencesRead++));
  }
}
