package org.sipweir.internal.operate.admin;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.operate.config.AdminSettings;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.sipweir.internal.operate.metrics.ProxyStatus;

/** What the admin port asks of the running proxy. Any thread may call these. */
public interface Operations {
  /** The settings in force, since a reload may change the tokens. */
  AdminSettings adminSettings();

  String version();

  ProxyStatus read();

  boolean isLive();

  boolean isReady();

  /** Reads the configuration again. If that throws, the old settings stay in force. */
  void reload() throws ConfigurationException;

  /** Returns false if the proxy is shutting down, and so cannot resume. */
  boolean drain(boolean draining);

  /** Returns false if there is no such backend. */
  boolean drainBackend(String name, boolean draining);

  /** For reading only. */
  SourceBook sources();

  /** A source's claim in overload. */
  double weightOf(InetAddress source);

  /** Returns false if there is no room for another. */
  boolean ban(Ban ban);

  /** Returns false if exactly this range was not banned. */
  boolean unban(AddressRange range);

  /** Traces these calls, or none. Returns false if there is no collector. */
  boolean trace(@Nullable TraceFilter filter);
}
