package org.sipweir.internal.operate.config;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where the admin port is, and who may use it.
 *
 * @param token what lets a client read and change things
 * @param readToken what lets a client only read
 */
public record AdminSettings(
    InetSocketAddress address, @Nullable String token, @Nullable String readToken) {
  public static final int DEFAULT_PORT = 9060;

  /** Any free loopback port, where anyone local may read and nobody may change anything. */
  public static AdminSettings anyLoopbackPort() {
    return new AdminSettings(
        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), null, null);
  }

  /**
   * What a client needs from a configuration file.
   *
   * @param address null if the admin port is off
   */
  public record Contact(
      @Nullable InetSocketAddress address,
      @Nullable Path tokenFile,
      @Nullable Path readTokenFile) {}

  /** Opens none of the files that the configuration names, since a client may not read them all. */
  public static Contact contactIn(Path configuration) throws ConfigurationException {
    GivenValues values = YamlFile.read(configuration);
    return new Contact(
        values.get(SettingTable.ADMIN).orElse(null),
        values.orNull(SettingTable.ADMIN_TOKEN_FILE),
        values.orNull(SettingTable.ADMIN_READ_TOKEN_FILE));
  }

  /** Reads a file that holds one token. An error never shows what the file holds. */
  public static String readToken(Path file) throws ConfigurationException {
    String token = TextFiles.read(file).strip();
    if (!token.matches("[!-~]{16,512}")) {
      throw new ConfigurationException(
          file
              + " must hold one token of 16 to 512 ASCII characters without spaces,"
              + " such as 'openssl rand -hex 24' prints");
    }
    return token;
  }

  /** Host and port by which a client on this machine reaches an admin port that is bound so. */
  public static String authorityOf(InetSocketAddress bound) {
    InetAddress host =
        bound.getAddress().isAnyLocalAddress()
            ? InetAddress.getLoopbackAddress()
            : bound.getAddress();
    return NetUtil.toSocketAddressString(NetUtil.toAddressString(host), bound.getPort());
  }

  public boolean isOnLoopback() {
    return address.getAddress().isLoopbackAddress();
  }

  /** Leaves the tokens out, so that no log can show them. */
  @Override
  public String toString() {
    return "AdminSettings[" + address + "]";
  }
}
