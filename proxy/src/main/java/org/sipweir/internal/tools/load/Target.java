package org.sipweir.internal.tools.load;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Pattern;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/**
 * The server under test.
 *
 * @param address what its name resolved to; every step goes to this one address
 * @param local this machine's address on the route to it
 */
record Target(Endpoint endpoint, InetSocketAddress address, InetAddress local) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?i)(?:(?<transport>udp|tcp|tls):)?"
              + "(?:\\[(?<ipv6>[0-9a-f:.]+)]|(?<host>\\w[\\w.-]*))(?::(?<port>\\d{1,5}))?");

  /** Reads {@code [udp:|tcp:]HOST[:PORT]}. */
  static Endpoint parse(String text) {
    var parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException("'" + text + "' is not of the form udp:HOST:PORT");
    }
    if ("tls".equalsIgnoreCase(parts.group("transport"))) {
      throw new IllegalArgumentException("load tests run on udp and tcp only");
    }
    var transport =
        "tcp".equalsIgnoreCase(parts.group("transport")) ? Transport.TCP : Transport.UDP;
    int port =
        parts.group("port") == null
            ? transport.defaultPort()
            : Integer.parseInt(parts.group("port"));
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException("the port of '" + text + "' must be from 1 to 65535");
    }
    String host = parts.group("host") == null ? parts.group("ipv6") : parts.group("host");
    return new Endpoint(transport, host, port);
  }

  static Target resolve(Endpoint endpoint) throws IOException {
    try (var socket = new DatagramSocket()) {
      var address = new InetSocketAddress(InetAddress.getByName(endpoint.host()), endpoint.port());
      socket.connect(address); // sends nothing, but makes the kernel choose a route
      return new Target(endpoint, address, socket.getLocalAddress());
    } catch (UnknownHostException unknown) {
      throw new IOException("cannot resolve " + endpoint.host(), unknown);
    }
  }
}
