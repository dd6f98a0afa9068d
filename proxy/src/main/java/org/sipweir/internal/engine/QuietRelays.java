package org.sipweir.internal.engine;

import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import org.sipweir.internal.engine.rows.RowIndex;
import org.sipweir.internal.engine.rows.RowObjects;
import org.sipweir.internal.engine.rows.RowTimers;
import org.sipweir.internal.engine.rows.Rows;
import org.sipweir.internal.engine.rows.TextStore;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transaction.ServerTransaction;

/**
 * The {@link Relay}s of INVITEs that only wait, most of them for a phone that rings. As objects
 * they would be copied by the collector and then lie in the old generation, so each is written into
 * a row until its next message or its deadline.
 */
final class QuietRelays {
  /** Longer than a server takes to answer by itself, and far shorter than a young object lives. */
  static final long QUIET_NANOS = Duration.ofMillis(50).toNanos();

  /** A relay is taken out so long before its deadline, which its own timer then keeps. */
  private static final long AHEAD_NANOS = Duration.ofSeconds(1).toNanos();

  private static final int REFERENCES = 16;
  private static final int TEXT_ROW_BYTES = 256;

  private static final int BY_SERVER = 0;
  private static final int BY_CLIENT = BY_SERVER + RowIndex.BYTES;
  private static final int DEADLINE = BY_CLIENT + RowIndex.BYTES;
  private static final int TEXT = DEADLINE + RowTimers.BYTES;
  private static final int REFERENCE_COUNT = TEXT + Integer.BYTES;

  private final Rows rows = new Rows(REFERENCE_COUNT + Integer.BYTES);
  private final RowIndex byServer = new RowIndex(rows, BY_SERVER);
  private final RowIndex byClient = new RowIndex(rows, BY_CLIENT);
  private final TextStore texts = new TextStore(TEXT_ROW_BYTES);
  private final RowObjects<Object> references = new RowObjects<>();
  private final Memo memo = new Memo();
  private final RowTimers deadlines;
  private final ObjLongConsumer<Memo> readBack;

  /** {@code readBack} makes a relay of a memo, and is given the time. */
  QuietRelays(ObjLongConsumer<Memo> readBack, long nowNanos) {
    this.readBack = readBack;
    deadlines = new RowTimers(rows, DEADLINE, nowNanos);
  }

  int size() {
    return rows.size();
  }

  /** Has the relay of these transactions write itself down, unless its deadline is near. */
  void putAway(
      ServerTransaction server, ClientTransaction client, Consumer<Memo> write, long nowNanos) {
    long dueNanos = client.deadlineNanos() - AHEAD_NANOS;
    if (dueNanos - nowNanos <= 0) {
      return;
    }
    write.accept(memo.clear());
    int row = rows.add();
    byServer.put(server.key(), row);
    byClient.put(client.key(), row);
    deadlines.set(row, dueNanos);
    rows.putInt(row, TEXT, texts.replace(Rows.NONE, memo.bytes().span()));
    rows.putInt(row, REFERENCE_COUNT, memo.references().size());
    for (int i = 0; i < memo.references().size(); i++) {
      Object reference = memo.references().get(Objects.checkIndex(i, REFERENCES));
      if (reference != null) {
        references.set(row * REFERENCES + i, reference);
      }
    }
  }

  /** Makes sure that a server transaction is in its table, if there is one with this key. */
  void takeOutByServer(long key, long nowNanos) {
    takeOut(rows.size() == 0 ? Rows.NONE : byServer.find(key), nowNanos);
  }

  /** The same for a client transaction. */
  void takeOutByClient(long key, long nowNanos) {
    takeOut(rows.size() == 0 ? Rows.NONE : byClient.find(key), nowNanos);
  }

  void tick(long nowNanos) {
    for (int row = deadlines.takeDue(nowNanos);
        row != Rows.NONE;
        row = deadlines.takeDue(nowNanos)) {
      takeOut(row, nowNanos);
    }
  }

  private void takeOut(int row, long nowNanos) {
    if (row == Rows.NONE) {
      return;
    }
    memo.clear().open(texts.read(rows.getInt(row, TEXT)));
    for (int i = 0; i < rows.getInt(row, REFERENCE_COUNT); i++) {
      memo.refer(references.take(row * REFERENCES + i));
    }
    texts.replace(rows.getInt(row, TEXT), Span.EMPTY);
    deadlines.clear(row);
    byServer.remove(row);
    byClient.remove(row);
    rows.remove(row);
    readBack.accept(memo, nowNanos);
  }
}
