package org.sipweir.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.AdminSettings;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code sipweir status}. */
@Command(name = "status", description = "Shows what a running sipweir sees and does.")
final class StatusCommand implements Callable<Integer> {
  private static final int TIMEOUT_MILLIS = 10_000;

  @Spec private CommandSpec command;

  @Option(
      names = "--admin",
      paramLabel = "HOST:PORT",
      description = "Its admin port. Default: ${DEFAULT-VALUE}.")
  private String admin = "127.0.0.1:" + AdminSettings.DEFAULT_PORT;

  @Option(
      names = "--admin-token-file",
      paramLabel = "FILE",
      description = "Holds either of its tokens, if the admin port is off loopback.")
  private @Nullable Path tokenFile;

  @Option(names = "--json", description = "Prints JSON.")
  private boolean json;

  @Override
  public Integer call() {
    try {
      String body = fetch();
      JsonNode status = new ObjectMapper().readTree(body);
      if (!status.has("backends")) {
        return fail("what answers there is not sipweir");
      }
      PrintWriter out = command.commandLine().getOut();
      out.print(json ? body : StatusText.of(status, ZoneId.systemDefault()));
      out.flush();
      return ExitCode.OK;
    } catch (ConfigurationException e) {
      throw new ParameterException(command.commandLine(), e.getMessage(), e);
    } catch (JsonProcessingException e) {
      return fail("what answers there is not sipweir");
    } catch (IOException e) {
      return fail(String.valueOf(e.getMessage()));
    }
  }

  private String fetch() throws IOException, ConfigurationException {
    HttpURLConnection http = (HttpURLConnection) address().toURL().openConnection(Proxy.NO_PROXY);
    http.setConnectTimeout(TIMEOUT_MILLIS);
    http.setReadTimeout(TIMEOUT_MILLIS);
    http.setInstanceFollowRedirects(false);
    if (tokenFile != null) {
      http.setRequestProperty("Authorization", "Bearer " + AdminSettings.readToken(tokenFile));
    }
    int code = http.getResponseCode();
    if (code == HttpURLConnection.HTTP_UNAUTHORIZED) {
      throw new IOException("it wants a valid token; give one with --admin-token-file");
    }
    if (code != HttpURLConnection.HTTP_OK) {
      throw new IOException("it answered with HTTP status " + code);
    }
    try (InputStream in = http.getInputStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  /** Takes the status page's address too, since that is what the log shows. */
  private URI address() throws ConfigurationException {
    String base = admin.matches("https?://.*") ? admin : "http://" + admin;
    try {
      URI uri = URI.create(base.replaceFirst("/$", "") + "/api/v1/status");
      if (uri.getHost() != null && uri.getPort() <= 65_535) {
        return uri;
      }
    } catch (IllegalArgumentException e) {
      // It gets the same message as an address without a host.
    }
    throw new ConfigurationException("--admin: '" + admin + "' is not HOST:PORT");
  }

  private int fail(String cause) {
    command.commandLine().getErr().println("sipweir: no status from " + admin + ": " + cause);
    return ExitCode.SOFTWARE;
  }
}
