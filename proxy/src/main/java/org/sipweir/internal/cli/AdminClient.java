package org.sipweir.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.AdminSettings;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Option;

/**
 * Talks to a running sipweir's admin port, which it finds as the flags or the configuration say.
 */
final class AdminClient {
  private static final int TIMEOUT_MILLIS = 10_000;
  private static final Path SERVICE_FILE = Path.of("/etc/sipweir/sipweir.yaml");
  private static final AdminSettings.Contact DEFAULT =
      new AdminSettings.Contact(
          new InetSocketAddress(InetAddress.getLoopbackAddress(), AdminSettings.DEFAULT_PORT),
          null,
          null);

  /** The statuses with which the admin port says that the request itself was wrong. */
  private static final Set<Integer> MISTAKES = Set.of(400, 404, 409, 422);

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description =
          "Its configuration, for the admin port and token. Default: /etc/sipweir/sipweir.yaml, if that can be read.")
  private @Nullable Path file;

  @Option(
      names = "--admin",
      paramLabel = "HOST:PORT",
      description = "Its admin port. Default: as configured, or 127.0.0.1:9060.")
  private @Nullable String admin;

  @Option(
      names = "--admin-token-file",
      paramLabel = "FILE",
      description = "Holds its token. Reading needs none on loopback.")
  private @Nullable Path tokenFile;

  private AdminSettings.@Nullable Contact contact;

  static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  /** The port as the operator would name it. */
  String address() throws ConfigurationException {
    if (admin != null) {
      return admin;
    }
    InetSocketAddress bound = contact().address();
    if (bound == null) {
      throw new ConfigurationException("the configuration has the admin port off");
    }
    return AdminSettings.authorityOf(bound);
  }

  /** Reads a route whose JSON has this key. */
  JsonNode get(String path, String key) throws IOException, ConfigurationException {
    return json("GET", path, key);
  }

  JsonNode json(String method, String path, String key) throws IOException, ConfigurationException {
    try {
      JsonNode json = new ObjectMapper().readTree(send(method, path));
      if (json.has(key)) {
        return json;
      }
    } catch (JsonProcessingException e) {
      // It gets the same message as other JSON.
    }
    throw new IOException("what answers there is not sipweir");
  }

  /** The body of the answer. If sipweir finds fault with the request, that is the exception. */
  String send(String method, String path) throws IOException, ConfigurationException {
    HttpURLConnection http = (HttpURLConnection) uri(path).toURL().openConnection(Proxy.NO_PROXY);
    http.setConnectTimeout(TIMEOUT_MILLIS);
    http.setReadTimeout(TIMEOUT_MILLIS);
    http.setInstanceFollowRedirects(false);
    http.setRequestMethod(method);
    boolean change = !method.equals("GET");
    String token = token(change);
    if (token != null) {
      http.setRequestProperty("Authorization", "Bearer " + token);
    }
    int code = http.getResponseCode();
    if (code == HttpURLConnection.HTTP_UNAUTHORIZED) {
      throw new IOException("it wants a valid token; give one with --admin-token-file or --config");
    }
    try (InputStream in =
        code == HttpURLConnection.HTTP_OK ? http.getInputStream() : http.getErrorStream()) {
      String body = in == null ? "" : new String(in.readAllBytes(), UTF_8);
      if (code == HttpURLConnection.HTTP_OK) {
        return body;
      }
      String why = StatusText.printable(body.lines().findFirst().orElse(""));
      if (change && MISTAKES.contains(code)) {
        throw new ConfigurationException(why);
      }
      throw new IOException(
          code == HttpURLConnection.HTTP_FORBIDDEN ? why : "it answered with HTTP status " + code);
    }
  }

  private @Nullable String token(boolean change) throws ConfigurationException {
    if (tokenFile != null) {
      return AdminSettings.readToken(tokenFile);
    }
    // The service's own token is not for whatever --admin names.
    AdminSettings.Contact configured = admin != null && file == null ? DEFAULT : contact();
    Path named =
        change
            ? configured.tokenFile()
            : Stream.of(configured.readTokenFile(), configured.tokenFile())
                .filter(each -> each != null && Files.isReadable(each))
                .findFirst()
                .orElse(null);
    return named == null ? null : AdminSettings.readToken(named);
  }

  private AdminSettings.Contact contact() throws ConfigurationException {
    if (contact == null) {
      contact = file == null ? ofTheService() : AdminSettings.contactIn(file);
    }
    return contact;
  }

  /** A mistake in a file that nobody named must not hide the status, which is where it shows. */
  private static AdminSettings.Contact ofTheService() {
    try {
      return AdminSettings.contactIn(SERVICE_FILE);
    } catch (ConfigurationException absentOrWrong) {
      return DEFAULT;
    }
  }

  /** Takes the status page's address too, since that is what the log shows. */
  private URI uri(String path) throws ConfigurationException {
    String address = address();
    String base = address.matches("https?://.*") ? address : "http://" + address;
    try {
      URI uri = URI.create(base.replaceFirst("/$", "") + "/api/v1/" + path);
      if (uri.getHost() != null && uri.getPort() <= 65_535) {
        return uri;
      }
    } catch (IllegalArgumentException e) {
      // It gets the same message as an address without a host.
    }
    throw new ConfigurationException("--admin: '" + address + "' is not HOST:PORT");
  }
}
