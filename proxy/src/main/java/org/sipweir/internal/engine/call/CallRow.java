package org.sipweir.internal.engine.call;

import org.sipweir.internal.engine.rows.RowIndex;
import org.sipweir.internal.engine.rows.RowQueues;
import org.sipweir.internal.engine.rows.RowTimers;
import org.sipweir.internal.engine.rows.Rows;

/** The fields of a call's row. */
final class CallRow {
  // Its places in the CallTable.
  static final int BY_KEY = 0;
  static final int BY_AGE = BY_KEY + RowIndex.BYTES;
  static final int FORGETTING = BY_AGE + RowQueues.BYTES;

  // What Call knows. First come its open requests, and those of them that start it.
  static final int PENDING = FORGETTING + RowTimers.BYTES;
  static final int SETTING_UP = PENDING + Integer.BYTES;
  static final int FACTS = SETTING_UP + Integer.BYTES;
  static final int CHALLENGES = FACTS + Integer.BYTES;
  static final int ALLOWANCE_NANOS = CHALLENGES + Integer.BYTES;
  static final int CALLER_TAG = ALLOWANCE_NANOS + Long.BYTES;
  static final int CALLER_TOKEN = CALLER_TAG + Long.BYTES;

  // Stacks: its dialogs that are up, those that the directory has, and its seats.
  static final int DIALOGS = CALLER_TOKEN + Integer.BYTES;
  static final int LISTED = DIALOGS + Integer.BYTES;
  static final int SEATS = LISTED + Integer.BYTES;
  static final int SEAT_COUNT = SEATS + Integer.BYTES;

  // What CountedCalls knows. The serial number tells one spell in the count from all others.
  static final int SERIAL = SEAT_COUNT + Integer.BYTES;
  static final int BEGAN_NANOS = SERIAL + Long.BYTES;
  static final int ALIVE_NANOS = BEGAN_NANOS + Long.BYTES;
  static final int DIALOG_ADDRESS = ALIVE_NANOS + Long.BYTES;
  static final int CHECKING = DIALOG_ADDRESS + Integer.BYTES;

  static final int BYTES = CHECKING + RowTimers.BYTES;

  /** What is so or not, as one bit of {@link #FACTS}. */
  enum Fact {
    AWAITS_RETRY,
    ANSWERED,

    /** The control has been told who carries its audio. */
    DESCRIBED,

    /** The control takes it to be over, though nobody saw it end. */
    VANISHED,

    /** Its server has said that it is over. */
    DISOWNED;

    @SuppressWarnings("EnumOrdinal") // never leaves the process
    private final int bit = 1 << ordinal();

    boolean holds(Rows rows, int row) {
      return (rows.getInt(row, FACTS) & bit) != 0;
    }

    void set(Rows rows, int row, boolean so) {
      rows.putInt(row, FACTS, (rows.getInt(row, FACTS) & ~bit) | (so ? bit : 0));
    }
  }

  private CallRow() {}
}
