package org.sipweir.internal.engine.call;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.CallInProgress;
import org.sipweir.control.Media;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transaction.Timer;

/**
 * A call's place in its backend's count of calls in progress. A BYE can be lost, go around sipweir,
 * or reach another instance, so the count does not wait for one:
 *
 * <ul>
 *   <li>A server that is itself an end of the call is asked about it, at doubling intervals, with
 *       an OPTIONS inside the dialog whose CSeq is too low to be acted on. RFC 3261 section 12.2.2
 *       has it answer 481 if the dialog is gone, and 500 if not.
 *   <li>A call that nobody vouches for is no longer counted once it has been silent for far longer
 *       than the server's calls last. It is still routed.
 * </ul>
 */
final class CountedCall extends Timer {
  /** Most calls that fail to connect are over by then, and so cost no question. */
  private static final long FIRST_CHECK_NANOS = Duration.ofSeconds(15).toNanos();

  private static final long RAREST_CHECK_NANOS = Duration.ofMinutes(5).toNanos();

  /** A silent call is counted for this long, or for so many times the longest of late. */
  private static final double LEAST_PATIENCE_SECONDS = 120;

  private static final double PATIENCE = 3;

  private static final int NO_SUCH_DIALOG = 481;
  private static final int OUT_OF_ORDER = 500;

  private final CallTable table;
  private final Call call;
  private final BackendLink link;
  private final CallInProgress place;
  private final long beganNanos;
  private long aliveNanos;
  private boolean described;
  private boolean ended;
  private @Nullable Span dialog;

  CountedCall(CallTable table, Call call, BackendLink link, long nowNanos) {
    this.table = table;
    this.call = call;
    this.link = link;
    place = link.backend().beginCall(nowNanos);
    beganNanos = nowNanos;
  }

  boolean isAt(BackendLink other) {
    return link.backend().equals(other.backend());
  }

  /**
   * Takes in a message of the backend's that may describe the session; the first that does counts.
   */
  void describe(SipMessage fromBackend, boolean last) {
    Media media = described ? Media.NONE : link.mediaOf(fromBackend);
    if (!described && (last || media != Media.NONE)) {
      described = true;
      place.onAnswered(media);
    } else if (!described && link.isEndOf(fromBackend)) {
      place.onRingingAtServer();
    }
  }

  /** The call is up; {@code answer} is the backend's own 2xx, if it is the callee. */
  void onAnswered(@Nullable SipMessage answer, long nowNanos) {
    if (answer != null && link.isEndOf(answer)) {
      dialog = table.probes.addressOf(answer);
    }
    aliveNanos = nowNanos;
    table.wheel.set(this, nowNanos + FIRST_CHECK_NANOS);
  }

  /** Something has shown that the call is still up. */
  void onAlive(long nowNanos) {
    aliveNanos = nowNanos;
  }

  /** The call was seen to end. */
  void end(long nowNanos) {
    place.onEnded(nowNanos);
    forget();
  }

  /** The call is over, or can no longer be followed. */
  void forget() {
    ended = true;
    place.onVanished();
    table.wheel.clear(this);
  }

  @Override
  protected void expire(long nowNanos) {
    double patience =
        Math.max(LEAST_PATIENCE_SECONDS, PATIENCE * link.backend().longestCallSeconds());
    long interval = Math.min(RAREST_CHECK_NANOS, nowNanos - beganNanos);
    Span asked = dialog;
    // The last answer is an interval old, and one question may be lost.
    if (nowNanos - aliveNanos > patience * 1e9 + (asked == null ? 0 : 2.0 * interval)) {
      place.onVanished();
      call.keepSeats(0);
      return;
    }
    if (asked != null) {
      table.probes.ask(link, asked, this::onReply, nowNanos);
    }
    table.wheel.set(this, nowNanos + (asked == null ? FIRST_CHECK_NANOS : interval));
  }

  private void onReply(SipMessage reply, long nowNanos) {
    if (reply.status() == OUT_OF_ORDER) {
      aliveNanos = nowNanos;
    } else if (reply.status() == NO_SUCH_DIALOG && !ended) {
      forget();
      call.removeDialog(table.keys.dialog(reply), nowNanos);
      call.rest(nowNanos);
    } else if (reply.status() >= 200) {
      dialog = null; // it does not look dialogs up
    }
  }
}
