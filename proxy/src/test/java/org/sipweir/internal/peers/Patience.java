package org.sipweir.internal.peers;

import java.time.Duration;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;

/** Waits for what another process will do, for as long as a loaded machine may need. */
public final class Patience {
  private Patience() {}

  /** Tries the assertions until they hold. An exception, such as a closed port, means not yet. */
  public static void eventually(ThrowingRunnable assertions) {
    Awaitility.await()
        .atMost(Duration.ofSeconds(90))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .ignoreExceptions()
        .untilAsserted(assertions);
  }
}
