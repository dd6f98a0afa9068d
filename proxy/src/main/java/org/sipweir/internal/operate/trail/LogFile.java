package org.sipweir.internal.operate.trail;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Appends to a file, and opens it anew when logrotate has moved it away. For one thread. */
final class LogFile implements AutoCloseable {
  private static final Path STANDARD_OUTPUT = Path.of("-");

  final Path path;
  private @Nullable OutputStream out;
  private @Nullable Object identity;
  private boolean torn;

  LogFile(Path path) {
    this.path = path;
  }

  /** Appends whole lines. After a failure the next write starts on a new line. */
  void append(byte[] lines) throws IOException {
    OutputStream stream = stream();
    if (torn) {
      stream.write('\n');
    }
    torn = false;
    long before = size();
    try {
      stream.write(lines);
    } catch (IOException e) {
      torn = size() != before;
      throw e;
    }
  }

  private long size() {
    return path.toFile().length();
  }

  private OutputStream stream() throws IOException {
    if (path.equals(STANDARD_OUTPUT)) {
      out = out == null ? new FileOutputStream(FileDescriptor.out) : out;
    } else if (out == null || !Objects.equals(identity, identityNow())) {
      close();
      out = new FileOutputStream(path.toFile(), true);
      identity = identityNow();
      torn = false;
    }
    return out;
  }

  private @Nullable Object identityNow() throws IOException {
    try {
      return Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    } catch (NoSuchFileException moved) {
      return null;
    }
  }

  @Override
  public void close() {
    OutputStream open = out;
    out = null;
    try {
      if (open != null && !path.equals(STANDARD_OUTPUT)) {
        open.close();
      }
    } catch (IOException nothingWasBuffered) {
      return;
    }
  }
}
