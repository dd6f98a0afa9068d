package org.sipweir.internal.operate.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;

/** Reads small text files however an editor has saved them. */
final class TextFiles {
  private static final int MAX_BYTES = 8 << 20;

  private TextFiles() {}

  /**
   * The text, with LF line ends and without what editors and web pages leave unseen in it. Bytes
   * that are not UTF-8 become U+FFFD, which does no harm in a comment.
   */
  static String read(Path file) throws ConfigurationException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new ConfigurationException("cannot read " + file + ": " + reason(e));
    }
    if (bytes.length > MAX_BYTES) {
      throw new ConfigurationException("cannot read " + file + ": it is larger than 8 MiB");
    }
    return new String(bytes, charsetOf(bytes))
        .replaceAll("\r*\n|\r", "\n")
        .replaceAll("[\\u00a0\\u202f]", " ")
        .replaceAll("[\\ufeff\\u200b]|\\x1a\\s*\\z", "");
  }

  /** Why a file could not be used, without its name, which Java often gives as the only reason. */
  static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof FileAlreadyExistsException) {
      return "not a directory";
    }
    String reason = failure instanceof FileSystemException e ? e.getReason() : failure.getMessage();
    return ValueSyntax.lower(Objects.requireNonNullElse(reason, failure.toString()));
  }

  /** By the byte-order mark, or else by the zero bytes of a first ASCII character (YAML 5.2). */
  private static Charset charsetOf(byte[] bytes) {
    if (bytes.length < 4) {
      return UTF_8;
    }
    if (bytes[0] == 0 && bytes[1] == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (bytes[0] == 0 || (bytes[0] == (byte) 0xfe && bytes[1] == (byte) 0xff)) {
      return UTF_16BE;
    }
    if (bytes[1] == 0 || (bytes[0] == (byte) 0xff && bytes[1] == (byte) 0xfe)) {
      return bytes[2] == 0 && bytes[3] == 0 ? Charset.forName("UTF-32LE") : UTF_16LE;
    }
    return UTF_8;
  }

  /** Whether a file can be added to, or made. */
  static boolean canAppend(Path file) {
    Path folder = file.toAbsolutePath().getParent();
    return Files.exists(file)
        ? !Files.isDirectory(file) && Files.isWritable(file)
        : folder != null && Files.isDirectory(folder) && Files.isWritable(folder);
  }
}
