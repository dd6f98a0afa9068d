package org.sipweir.internal.engine.call;

import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.CallInProgress;
import org.sipweir.control.Media;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.Probes;
import org.sipweir.internal.engine.call.CallRow.Fact;
import org.sipweir.internal.engine.rows.RowObjects;
import org.sipweir.internal.engine.rows.RowTimers;
import org.sipweir.internal.engine.rows.Rows;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;

/**
 * Keeps a table's calls, by their rows, in their backends' counts of calls in progress. A BYE can
 * be lost, go around sipweir, or reach another instance, so the count does not wait for one:
 *
 * <ul>
 *   <li>A server that is itself an end of the call is asked about it, at doubling intervals, with
 *       an OPTIONS inside the dialog whose CSeq is too low to be acted on. RFC 3261 section 12.2.2
 *       has it answer 481 if the dialog is gone, and 500 if not.
 *   <li>A server that has restarted has lost all of its calls. So for each that it no longer knows,
 *       it is asked about two others at once, until it knows most of those.
 *   <li>A call that nobody vouches for is no longer counted once it has been silent for far longer
 *       than the server's calls last. It is still routed.
 * </ul>
 */
final class CountedCalls {
  /** Most calls that fail to connect are over by then, and so cost no question. */
  private static final long FIRST_CHECK_NANOS = Duration.ofSeconds(15).toNanos();

  private static final long RAREST_CHECK_NANOS = Duration.ofMinutes(5).toNanos();

  /** Questions that are brought forward go this far apart: a tenth of a media server's core. */
  private static final long EARLY_SPACING_NANOS = Duration.ofMillis(5).toNanos();

  /** No more are once they reach this far ahead, nor about a call that was up as lately. */
  private static final long SOON_NANOS = Duration.ofSeconds(1).toNanos();

  /** A silent call is counted for this long, or for so many times the longest of late. */
  private static final double LEAST_PATIENCE_SECONDS = 120;

  private static final double PATIENCE = 3;

  private static final int OUT_OF_ORDER = 500;

  private final CallTable table;
  private final Rows rows;
  private final Probes probes;
  private final RowTimers checks;

  /** Where each call is counted, if it is. */
  private final RowObjects<BackendLink> links = new RowObjects<>();

  private long latestSerial;

  /** The row whose check was last brought forward, and to when. */
  private int earlyRow;

  private long earlyNanos;

  CountedCalls(CallTable table, Probes probes, long nowNanos) {
    this.table = table;
    this.probes = probes;
    rows = table.rows;
    earlyNanos = nowNanos;
    checks = new RowTimers(rows, CallRow.CHECKING, nowNanos);
  }

  int timers() {
    return checks.size();
  }

  /** Counts a call at this backend, and no longer at any other. */
  void enter(int row, BackendLink link, long nowNanos) {
    BackendLink before = links.get(row);
    if (before == null || !before.backend().equals(link.backend())) {
      leave(row);
      link.backend().beginCall(nowNanos);
      links.set(row, link);
      rows.putLong(row, CallRow.SERIAL, ++latestSerial);
      rows.putLong(row, CallRow.BEGAN_NANOS, nowNanos);
    }
  }

  /**
   * Takes in a message of the backend's that may describe the session; the first that does counts.
   */
  void describe(int row, SipMessage fromBackend, boolean last) {
    BackendLink link = links.get(row);
    if (link == null || Fact.DESCRIBED.holds(rows, row)) {
      return;
    }
    Media media = link.mediaOf(fromBackend);
    if (last || media != Media.NONE) {
      Fact.DESCRIBED.set(rows, row, true);
      if (media != Media.NONE && link.recognise(fromBackend)) {
        placeOf(row, link).onAnsweredByKnownServer();
      } else {
        placeOf(row, link).onAnswered(media);
      }
    } else if (link.ringsAtServer(fromBackend)) {
      placeOf(row, link).onRingingAtServer();
    }
  }

  /** The call is up; {@code answer} is the backend's own 2xx, if it is the callee. */
  void onAnswered(int row, @Nullable SipMessage answer, long nowNanos) {
    BackendLink link = links.get(row);
    if (link != null) {
      if (answer != null && link.isEndOf(answer)) {
        setAddress(row, probes.addressOf(answer));
      }
      onAlive(row, nowNanos);
      checks.set(row, nowNanos + FIRST_CHECK_NANOS);
    }
  }

  /** Something has shown that the call is still up. */
  void onAlive(int row, long nowNanos) {
    rows.putLong(row, CallRow.ALIVE_NANOS, nowNanos);
  }

  /** The call was seen to end, at this instant. */
  void onEnded(int row, long endedNanos) {
    BackendLink link = links.take(row);
    if (link != null) {
      if (Fact.ANSWERED.holds(rows, row)) {
        placeOf(row, link).onEnded(endedNanos);
      } else {
        placeOf(row, link).onFailed(endedNanos);
      }
      clear(row);
    }
  }

  /** The server no longer knew one of its calls, and may have lost others too. */
  void onDisowned(BackendLink link, long nowNanos) {
    checkAnotherSoon(link, nowNanos);
    checkAnotherSoon(link, nowNanos);
  }

  /** The call can no longer be followed where it was counted. */
  void leave(int row) {
    BackendLink link = links.take(row);
    if (link != null) {
      placeOf(row, link).onVanished();
      clear(row);
    }
  }

  private void clear(int row) {
    checks.clear(row);
    setAddress(row, Span.EMPTY);
    rows.putLong(row, CallRow.SERIAL, 0);
    Fact.DESCRIBED.set(rows, row, false);
    Fact.VANISHED.set(rows, row, false);
    Fact.DISOWNED.set(rows, row, false);
  }

  void tick(long nowNanos) {
    for (int row = checks.takeDue(nowNanos); row != Rows.NONE; row = checks.takeDue(nowNanos)) {
      check(row, Objects.requireNonNull(links.get(row)), nowNanos);
    }
  }

  private void check(int row, BackendLink link, long nowNanos) {
    double patience =
        Math.max(LEAST_PATIENCE_SECONDS, PATIENCE * link.backend().longestCallSeconds());
    long interval = Math.min(RAREST_CHECK_NANOS, nowNanos - rows.getLong(row, CallRow.BEGAN_NANOS));
    long silence = nowNanos - rows.getLong(row, CallRow.ALIVE_NANOS);
    Span address = table.texts.read(rows.getInt(row, CallRow.DIALOG_ADDRESS));
    // The last answer is an interval old, and one question may be lost.
    if (silence > patience * 1e9 + (address.isEmpty() ? 0 : 2.0 * interval)) {
      vanish(row, link);
      table.seats.keep(row, 0);
    } else if (address.isEmpty() || link.backend().isSwamped()) {
      // At a swamped server each question would take the place of a BYE.
      checks.set(row, nowNanos + FIRST_CHECK_NANOS);
    } else {
      long serial = rows.getLong(row, CallRow.SERIAL);
      checks.set(row, nowNanos + interval);
      probes.ask(link, address, (reply, atNanos) -> onReply(row, serial, reply, atNanos), nowNanos);
    }
  }

  private void onReply(int row, long serial, SipMessage reply, long nowNanos) {
    BackendLink link = links.get(row);
    if (link == null || rows.getLong(row, CallRow.SERIAL) != serial) {
      return; // it has ended meanwhile, and the row may be another call's
    }
    if (reply.status() == OUT_OF_ORDER) {
      onAlive(row, nowNanos);
    } else if (reply.status() == StatusCode.NO_TRANSACTION.code
        && !Fact.DISOWNED.holds(rows, row)) {
      Fact.DISOWNED.set(rows, row, true);
      vanish(row, link);
      checks.clear(row);
      Call call = table.at(row);
      call.removeDialog(table.keys.dialog(reply), nowNanos);
      call.rest(nowNanos);
      onDisowned(link, nowNanos);
    } else if (reply.status() >= 200) {
      setAddress(row, Span.EMPTY); // it does not look dialogs up
    }
  }

  private void checkAnotherSoon(BackendLink link, long nowNanos) {
    long ahead = Math.max(0, earlyNanos - nowNanos) + EARLY_SPACING_NANOS;
    for (int left = ahead < SOON_NANOS ? links.bound() : 0; left > 0; left--) {
      earlyRow = (earlyRow + 1) % links.bound();
      if (link.equals(links.get(earlyRow)) && isInDoubt(earlyRow, nowNanos)) {
        earlyNanos = nowNanos + ahead;
        checks.set(earlyRow, earlyNanos);
        return;
      }
    }
  }

  private boolean isInDoubt(int row, long nowNanos) {
    return !Fact.VANISHED.holds(rows, row)
        && nowNanos - rows.getLong(row, CallRow.ALIVE_NANOS) > SOON_NANOS
        && !table.texts.read(rows.getInt(row, CallRow.DIALOG_ADDRESS)).isEmpty();
  }

  private void vanish(int row, BackendLink link) {
    placeOf(row, link).onVanished();
    Fact.VANISHED.set(rows, row, true);
  }

  private CallInProgress placeOf(int row, BackendLink link) {
    return CallInProgress.resume(
        link.backend(), rows.getLong(row, CallRow.BEGAN_NANOS), Fact.VANISHED.holds(rows, row));
  }

  private void setAddress(int row, Span address) {
    int before = rows.getInt(row, CallRow.DIALOG_ADDRESS);
    rows.putInt(row, CallRow.DIALOG_ADDRESS, table.texts.replace(before, address));
  }
}
