package org.sipweir.internal.net.tls;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Settings;

/** The credentials in force, which follow their files when those are renewed. For one thread. */
public final class PemFiles {
  private final Settings settings;
  private List<Long> stamp;
  private @Nullable Credentials credentials;

  /** Reads the files that the settings name. An exception's message is one clear line. */
  public PemFiles(Settings settings) throws IOException {
    this.settings = settings;
    stamp = Credentials.stamp(settings.tls());
    credentials = Credentials.load(settings);
  }

  /** Null if the settings make no use of TLS. */
  public @Nullable Credentials credentials() {
    return credentials;
  }

  /**
   * Reads the files again if they have changed, and returns whether they had.
   *
   * @throws IOException leaving the credentials as they were. A renewal that is half written fails
   *     so, and is read again when its other file changes.
   */
  public boolean renew() throws IOException {
    List<Long> now = Credentials.stamp(settings.tls());
    if (now.equals(stamp)) {
      return false;
    }
    stamp = now;
    credentials = Credentials.load(settings);
    return true;
  }
}
