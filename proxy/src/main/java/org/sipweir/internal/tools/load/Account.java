package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Pattern;

/**
 * Who makes the listening call.
 *
 * @param login the name in digest credentials
 * @param password a character for each byte; empty if there is none
 */
record Account(String user, String login, String password) {
  /** The first account of a SIPp injection file. */
  static Account firstOf(String injection) {
    String line =
        injection
            .lines()
            .skip(1)
            .filter(each -> !each.isBlank() && !each.startsWith("#"))
            .findFirst()
            .orElseThrow(() -> new IllegalArgumentException("--inject names no account"));
    String user = line.split(";", 2)[0];
    String password = parameter(line, "password", "");
    if (password.matches("0x(\\p{XDigit}{2})*")) {
      password = new String(HexFormat.of().parseHex(password.substring(2)), ISO_8859_1);
    }
    return new Account(user, parameter(line, "username", user), password);
  }

  private static String parameter(String line, String name, String otherwise) {
    var found =
        Pattern.compile("\\[authentication[^]]*\\s" + name + "=\"?([^\\s\"\\]]*)").matcher(line);
    return found.find() ? found.group(1) : otherwise;
  }

  /** H(A1) of RFC 2617. JAIN-SIP would hash the password in the platform's encoding. */
  String secret(String realm) {
    try {
      byte[] text = String.join(":", login, realm, password).getBytes(ISO_8859_1);
      return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(text));
    } catch (NoSuchAlgorithmException forbidden) {
      throw new IllegalStateException("this Java has no MD5", forbidden);
    }
  }
}
