package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Request;

/**
 * A {@link Branch} as the control knows it. The control may keep this for as long as a phone rings,
 * so it holds the branch only while that is not put away and its ticket is open.
 */
final class ControlledRequest implements Request {
  private final QuietRelays quiet;
  private final long clientKey;
  private @Nullable Branch branch;

  ControlledRequest(QuietRelays quiet, long clientKey) {
    this.quiet = quiet;
    this.clientKey = clientKey;
  }

  void standFor(@Nullable Branch other) {
    branch = other;
  }

  @Override
  public void send(long nowNanos) {
    if (branch != null) {
      branch.send(nowNanos);
    }
  }

  @Override
  public void resend(long nowNanos) {
    if (branch != null) {
      branch.resend(); // one that is put away has been heard, and is not sent again
    }
  }

  @Override
  public void failOver(Backend other, long nowNanos) {
    quiet.takeOutByClient(clientKey, nowNanos);
    if (branch != null) {
      branch.failOver(other, nowNanos);
    }
  }

  @Override
  public void fail(long nowNanos) {
    quiet.takeOutByClient(clientKey, nowNanos);
    if (branch != null) {
      branch.fail(nowNanos);
    }
  }
}
