package org.sipweir.internal.operate.config;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * The key that signs routes and flow tokens, kept so that calls outlive the process. The file is
 * {@code sipweir-key 1} on one line and 64 hexadecimal digits on the next.
 */
public final class KeyFile {
  private static final String FORMAT = "sipweir-key";
  private static final int BYTES = 32;

  private KeyFile() {}

  /** A new key that is kept nowhere. */
  public static byte[] random() {
    byte[] key = new byte[BYTES];
    new SecureRandom().nextBytes(key);
    return key;
  }

  /** The key in a file that the operator named, which is made if it is missing. */
  public static byte[] open(Path file) throws ConfigurationException {
    try {
      createIfMissing(file);
    } catch (IOException e) {
      throw new ConfigurationException(cannotCreate(file, e));
    }
    return read(file);
  }

  /** The key in this user's state directory or, with a warning, one that is kept nowhere. */
  public static byte[] openDefault(Map<String, String> environment, Consumer<String> warn)
      throws ConfigurationException {
    Path file = defaultPlace(environment);
    try {
      if (!file.isAbsolute()) {
        throw new IOException("this user has no home directory");
      }
      createIfMissing(file);
    } catch (IOException e) {
      warn.accept(cannotCreate(file, e) + "; calls will not outlive a restart without --key-file");
      return random();
    }
    return read(file);
  }

  /** The key in a file that exists. */
  public static byte[] read(Path file) throws ConfigurationException {
    String[] words = TextFiles.read(file).strip().split("\\s+", -1);
    boolean ours = words.length > 1 && words[0].equals(FORMAT);
    if (ours && words[1].matches("[2-9]|[1-9][0-9]+")) {
      throw new ConfigurationException("the key file " + file + " was made by a newer sipweir");
    }
    if (!ours || words.length != 3 || !words[1].equals("1") || !isKey(words[2])) {
      throw new ConfigurationException(
          "the key file " + file + " is damaged; restore it, or delete it to have a new key made");
    }
    requirePrivate(file);
    return HexFormat.of().parseHex(words[2]);
  }

  private static boolean isKey(String word) {
    return word.length() == 2 * BYTES && word.chars().allMatch(HexFormat::isHexDigit);
  }

  /** Where the key is kept unless the operator says otherwise. */
  public static Path defaultPlace(Map<String, String> environment) {
    String state = environment.getOrDefault("XDG_STATE_HOME", "");
    String home = environment.getOrDefault("HOME", System.getProperty("user.home"));
    return (state.startsWith("/") ? Path.of(state) : Path.of(home, ".local", "state"))
        .resolve("sipweir")
        .resolve("key");
  }

  /** The file appears whole or not at all, and of two processes that race, the first wins. */
  private static void createIfMissing(Path file) throws IOException {
    if (Files.exists(file)) {
      return;
    }
    Path folder = Objects.requireNonNull(file.toAbsolutePath().getParent());
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(folder);
    }
    Path draft = Files.createTempFile(folder, ".key", ".tmp"); // readable by its owner alone
    try (FileChannel out = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      String text = FORMAT + " 1\n" + HexFormat.of().formatHex(random()) + "\n";
      out.write(ByteBuffer.wrap(text.getBytes(US_ASCII)));
      out.force(true);
      publish(draft, file);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static void publish(Path draft, Path file) throws IOException {
    try {
      Files.createLink(file, draft); // unlike a rename, this never replaces a file
    } catch (FileAlreadyExistsException e) {
      // Another process was first, and its key is the one to use.
    } catch (FileSystemException | UnsupportedOperationException noHardLinks) {
      Files.move(draft, file);
    }
  }

  private static void requirePrivate(Path file) throws ConfigurationException {
    PosixFileAttributeView view = Files.getFileAttributeView(file, PosixFileAttributeView.class);
    try {
      if (view != null
          && !PosixFilePermissions.toString(view.readAttributes().permissions())
              .endsWith("------")) {
        throw new ConfigurationException(
            "the key file " + file + " is open to other users; run: chmod 600 " + file);
      }
    } catch (IOException e) {
      throw new ConfigurationException("cannot read " + file + ": " + TextFiles.reason(e));
    }
  }

  private static String cannotCreate(Path file, IOException e) {
    return "cannot create the key file " + file + ": " + TextFiles.reason(e);
  }
}
