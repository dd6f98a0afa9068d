package org.sipweir.internal.engine.call;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transaction.Memo;

/**
 * Tells a call of the 2xx responses to one of its INVITEs: the first, its repeats, and those of
 * other forks. The later ones outlast the request, so this can be written down and read back.
 */
public final class Acceptance {
  private final CallTable table;
  private final long callKey;
  private final boolean startsCall;
  private long latestDialog;

  Acceptance(CallTable table, long callKey, boolean startsCall) {
    this.table = table;
    this.callKey = callKey;
    this.startsCall = startsCall;
  }

  /** Reads back what {@link #writeTo} wrote. */
  public Acceptance(CallTable table, Memo memo) {
    this.table = table;
    latestDialog = memo.number();
    callKey = memo.number();
    startsCall = memo.flag();
  }

  public void writeTo(Memo memo) {
    memo.put(latestDialog).put(callKey).put(startsCall);
  }

  /** Brings up to date a note that begins with what {@link #writeTo} wrote. */
  public void update(ByteBuffer note) {
    note.putLong(0, latestDialog);
  }

  /**
   * A 2xx has been passed on after the request was done. Its call may be forgotten by then.
   *
   * @param from the backend that gave it, or null if it came from outside
   */
  public void onLateAnswer(SipMessage answer, @Nullable BackendLink from, long nowNanos) {
    Call call = table.find(callKey);
    if (call != null) {
      onAnswer(call, answer, from, nowNanos);
    }
  }

  void onAnswer(Call call, SipMessage answer, @Nullable BackendLink from, long nowNanos) {
    if (startsCall && from != null) {
      table.count.describe(call.row(), answer, true);
    }
    long dialog = table.keys.dialog(answer);
    // A re-INVITE is the first that is heard of a call from before a restart. A repeat of the 2xx
    // must not bring back a dialog that has ended since.
    if ((startsCall || !call.wasAnswered()) && dialog != latestDialog) {
      latestDialog = dialog;
      call.assign(from);
      call.addDialog(dialog);
      call.count(nowNanos);
      call.rest(nowNanos);
      table.count.onAnswered(call.row(), from == null ? null : answer, nowNanos);
    }
    table.count.onAlive(call.row(), nowNanos);
  }
}
