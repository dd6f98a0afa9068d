package org.sipweir.internal.net.dns;

import io.netty.resolver.HostsFileEntriesProvider;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The hosts file, read again whenever it has changed. Thread-safe. */
final class HostsFile {
  /** How long an entry is believed before the file is looked at again. */
  static final long TTL_SECONDS = 2;

  private final Path file;
  private @Nullable FileTime modified;
  private @Nullable HostsFileEntriesProvider entries;

  HostsFile(Path file) {
    this.file = file;
  }

  /** A name's addresses of both families; none if the file lacks it. */
  synchronized List<InetAddress> addresses(String name) {
    try {
      FileTime now = Files.getLastModifiedTime(file);
      if (entries == null || !now.equals(modified)) {
        entries = HostsFileEntriesProvider.parser().parse(file.toFile());
        modified = now;
      }
    } catch (IOException absent) {
      return List.of();
    }
    String key = name.toLowerCase(Locale.ROOT);
    List<InetAddress> found = new ArrayList<>(entries.ipv4Entries().getOrDefault(key, List.of()));
    found.addAll(entries.ipv6Entries().getOrDefault(key, List.of()));
    return found;
  }
}
