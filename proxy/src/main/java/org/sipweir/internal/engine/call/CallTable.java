package org.sipweir.internal.engine.call;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.Probes;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.rows.NumberStacks;
import org.sipweir.internal.engine.rows.RowIndex;
import org.sipweir.internal.engine.rows.RowObjects;
import org.sipweir.internal.engine.rows.RowQueues;
import org.sipweir.internal.engine.rows.RowTimers;
import org.sipweir.internal.engine.rows.Rows;
import org.sipweir.internal.engine.rows.TextStore;
import org.sipweir.internal.engine.source.PasswordWatch;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Keys;

/**
 * One event loop's {@link Call}s. They last for minutes, so they are rows outside the heap, which
 * leave nothing to collect. When memory is short the oldest is forgotten, which costs nothing if
 * its ends honour Record-Route.
 */
public final class CallTable {
  /** A call's share of the index, the columns of objects and the directory. */
  private static final int OVERHEAD_BYTES = 80;

  private static final List<String> TAGS = List.of("to-tag", "from-tag", "local-tag", "remote-tag");

  /** One cache line, which holds the token of a call over IPv4. */
  private static final int TEXT_ROW_BYTES = 64;

  private static final int ALL = 0;

  final Rows rows = new Rows(CallRow.BYTES);
  final RowObjects<BackendLink> links = new RowObjects<>();
  final RowObjects<Map<Token.Side, Token>> moves = new RowObjects<>();
  final NumberStacks dialogs = new NumberStacks();
  final TextStore texts = new TextStore(TEXT_ROW_BYTES);
  final RowTimers forgetting;
  final Seats seats;
  final CountedCalls count;
  final Keys keys;
  final DialogDirectory directory;
  final ChallengeWatch challenges;
  final PasswordWatch passwords;

  private final RowIndex byKey = new RowIndex(rows, CallRow.BY_KEY);
  private final RowQueues byAge = new RowQueues(rows, CallRow.BY_AGE, 1);
  private final Call ofRequest = new Call(this);
  private final Telemetry telemetry;
  private final long memoryBytes;

  public CallTable(
      Keys keys,
      Probes probes,
      DialogDirectory directory,
      SourceBook sources,
      PasswordWatch passwords,
      Supplier<Settings> settings,
      Telemetry telemetry,
      long memoryBytes,
      long nowNanos) {
    this.keys = keys;
    this.directory = directory;
    this.passwords = passwords;
    this.telemetry = telemetry;
    forgetting = new RowTimers(rows, CallRow.FORGETTING, nowNanos);
    seats = new Seats(rows, sources);
    challenges = new ChallengeWatch(settings, telemetry);
    this.memoryBytes = memoryBytes;
    count = new CountedCalls(this, probes, nowNanos);
  }

  public int size() {
    return byKey.size();
  }

  /** An estimate of the memory that the calls take. */
  public long bytes() {
    return rows.bytes()
        + (long) rows.size() * OVERHEAD_BYTES
        + dialogs.bytes()
        + texts.bytes()
        + seats.bytes();
  }

  /** The number of deadlines that are set. */
  public int timers() {
    return forgetting.size() + count.timers();
  }

  /** The call of the request in hand, remembered or not. It is the same object each time. */
  public Call of(long key) {
    return ofRequest.moveTo(key, byKey.find(key));
  }

  /** A call if it is remembered. */
  @Nullable Call find(long key) {
    int row = byKey.find(key);
    return row == Rows.NONE ? null : at(row);
  }

  Call at(int row) {
    return new Call(this).moveTo(byKey.keyOf(row), row);
  }

  /** The entry of the dialog that a request names, on whichever loop, or null. */
  public DialogDirectory.@Nullable Entry namedBy(SipMessage request) {
    Span named = request.namedDialog();
    if (named.isEmpty()) {
      return null;
    }
    long dialog = 0;
    for (Span parameter : named.parameters()) {
      for (String tag : TAGS) {
        dialog += parameter.isNamed(tag) ? keys.of(parameter.after('=')) : 0;
      }
    }
    return directory.find(keys.of(named.before(';')), dialog);
  }

  public void tick(long nowNanos) {
    for (int row = forgetting.takeDue(nowNanos);
        row != Rows.NONE;
        row = forgetting.takeDue(nowNanos)) {
      at(row).onRested(nowNanos);
    }
    count.tick(nowNanos);
    challenges.tick(nowNanos);
  }

  boolean contains(int row) {
    return byAge.contains(row);
  }

  int add(long key) {
    // Two at most, which is enough to gain on it. One with a request pending frees nothing yet.
    for (int i = 0; i < 2 && byKey.size() > 0 && bytes() >= memoryBytes; i++) {
      telemetry.count(Counter.LIMIT_CALLS);
      at(byAge.first(ALL)).forget();
    }
    int row = rows.add();
    byKey.put(key, row);
    byAge.add(ALL, row);
    return row;
  }

  void remove(int row) {
    forgetting.clear(row);
    byKey.remove(row);
    byAge.remove(row);
  }
}
