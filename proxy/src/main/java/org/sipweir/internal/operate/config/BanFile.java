package org.sipweir.internal.operate.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.source.Ban;

/**
 * The bans, kept so that they outlive the process. The first line is {@code sipweir-bans 1}. Each
 * other has a range, its end as an instant or {@code never}, and {@code operator} or {@code
 * automatic}.
 */
public final class BanFile {
  private static final String FORMAT = "sipweir-bans";

  private BanFile() {}

  /** None if there is no such file. */
  public static List<Ban> read(Path file) throws ConfigurationException {
    if (!Files.exists(file)) {
      return List.of();
    }
    List<String> lines = TextFiles.read(file).lines().map(String::strip).toList();
    String first = lines.isEmpty() ? "" : lines.get(0);
    if (first.matches(FORMAT + " ([2-9]|[1-9][0-9]+)")) {
      throw new ConfigurationException("the ban file " + file + " was made by a newer sipweir");
    }
    if (!first.equals(FORMAT + " 1")) {
      throw damaged(file, 1);
    }
    List<Ban> bans = new ArrayList<>();
    for (int i = 1; i < lines.size(); i++) {
      try {
        if (!lines.get(i).isEmpty()) {
          bans.add(parse(lines.get(i).split("\\s+", -1)));
        }
      } catch (IllegalArgumentException | DateTimeException | ArithmeticException e) {
        throw damaged(file, i + 1);
      }
    }
    return bans;
  }

  private static Ban parse(String[] words) {
    if (words.length != 3 || !words[2].matches("operator|automatic")) {
      throw new IllegalArgumentException("not a ban");
    }
    return new Ban(
        AddressRange.parse(words[0]),
        words[1].equals("never") ? Ban.FOR_GOOD : Instant.parse(words[1]).toEpochMilli(),
        words[2].equals("automatic"));
  }

  private static ConfigurationException damaged(Path file, int line) {
    return new ConfigurationException(
        "the ban file "
            + file
            + " is damaged at line "
            + line
            + "; mend it, or delete it to lift all bans");
  }

  /** Replaces the file, whole or not at all. The exception's message is one clear line. */
  public static void write(Path file, List<Ban> bans) throws IOException {
    var text = new StringBuilder(FORMAT + " 1\n");
    for (Ban ban : bans) {
      text.append(ban.range())
          .append(
              ban.untilMillis() == Ban.FOR_GOOD
                  ? " never"
                  : " " + Instant.ofEpochMilli(ban.untilMillis()))
          .append(ban.automatic() ? " automatic\n" : " operator\n");
    }
    try {
      Path draft =
          Files.createTempFile(
              Objects.requireNonNull(file.toAbsolutePath().getParent()), ".bans", ".tmp");
      try {
        Files.writeString(draft, text, StandardOpenOption.WRITE, StandardOpenOption.DSYNC);
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (IOException e) {
      throw new IOException("cannot write " + file + ": " + TextFiles.reason(e), e);
    }
  }
}
