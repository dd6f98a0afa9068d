package org.sipweir.internal.operate.admin;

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
}
