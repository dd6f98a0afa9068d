package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Follows a file that another process is writing. */
final class FileTail {
  private final Path file;
  private long position;

  FileTail(Path file) {
    this.file = file;
  }

  /** The lines completed since the last call; none while the file does not exist. */
  List<String> newLines() throws IOException {
    if (!Files.exists(file)) {
      return List.of();
    }
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(position);
      String text = new String(in.readAllBytes(), ISO_8859_1);
      int complete = text.lastIndexOf('\n') + 1;
      position += complete;
      return text.substring(0, complete).lines().toList();
    }
  }
}
