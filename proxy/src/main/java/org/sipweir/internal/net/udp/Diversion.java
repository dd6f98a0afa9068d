package org.sipweir.internal.net.udp;

import java.util.Set;
import org.sipweir.internal.engine.policy.SourceKey;

/**
 * Whose new work the kernel is to queue apart from all else.
 *
 * @param sources by {@link SourceKey}
 * @param emergencyNumbers what is not diverted even so
 */
public record Diversion(boolean everyone, Set<Long> sources, Set<String> emergencyNumbers) {
  /** With more, even the short program would outgrow an older kernel's limit of 20 KiB. */
  public static final int MOST_SOURCES = 32;

  public static final Diversion NONE = new Diversion(false, Set.of(), Set.of());
}
