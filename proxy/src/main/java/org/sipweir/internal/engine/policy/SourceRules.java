package org.sipweir.internal.engine.policy;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What sources are held to, in or out of overload.
 *
 * @param banAfter null if password guessers are not banned
 */
public record SourceRules(List<Contract> contracts, @Nullable Rate banAfter, Duration banTime) {
  public static final SourceRules DEFAULT =
      new SourceRules(List.of(), null, Duration.ofMinutes(10));

  /** So many times within so long. */
  public record Rate(int count, Duration within) {}
}
