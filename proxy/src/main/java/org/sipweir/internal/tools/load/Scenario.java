package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A SIPp scenario. It reports through SIPp's response-time timers: timer 1 stops on success, and a
 * timer named after a status code stops on that refusal.
 *
 * @param xml the file's bytes, one character each, so that any encoding passes through
 */
record Scenario(String name, String xml) {
  private static final Set<String> SHIPPED = Set.of("call", "register");
  private static final Pattern SUCCESS_TIMER = Pattern.compile("\\srtd\\s*=\\s*\"(true|1)\"");

  /** A shipped scenario by its name, or the user's own by its path. */
  static Scenario named(String name) throws IOException {
    if (SHIPPED.contains(name)) {
      try (InputStream in = Scenario.class.getResourceAsStream(name + ".xml")) {
        return new Scenario(
            name, new String(Objects.requireNonNull(in).readAllBytes(), ISO_8859_1));
      }
    }
    Path file = Path.of(name);
    if (!Files.isRegularFile(file)) {
      throw new IllegalArgumentException(
          "--scenario must be call, register or a SIPp XML file, and there is no file " + name);
    }
    String xml = Files.readString(file, ISO_8859_1);
    if (!SUCCESS_TIMER.matcher(xml).find()) {
      throw new IllegalArgumentException(
          name + " measures nothing: put rtd=\"true\" on the <recv> that means success");
    }
    return new Scenario(file.getFileName().toString(), xml);
  }

  /**
   * An injection file for one account. It keeps the password off SIPp's command line, and in
   * hexadecimal the password can hold the characters that SIPp takes for delimiters.
   */
  static String injection(String user, String password) {
    String secret = HexFormat.of().formatHex(password.getBytes(UTF_8));
    return "SEQUENTIAL\n"
        + user
        + ";[authentication username="
        + user
        + " password=0x"
        + secret
        + "]\n";
  }
}
