package org.sipweir.internal.sip.transport;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * A transport, host and port, not yet resolved.
 *
 * @param host a name or an address, IPv6 without brackets
 * @param port {@link #NO_PORT} if none was given; on a listener, 0 asks for any free port
 */
public record Endpoint(Transport transport, String host, int port) {
  /** With a name this asks for an SRV lookup, and with an address for the default port. */
  public static final int NO_PORT = -1;

  public static Endpoint of(Transport transport, InetSocketAddress address) {
    return new Endpoint(
        transport, NetUtil.toAddressString(address.getAddress()), address.getPort());
  }

  /** The host's address if it is written as one. Never asks DNS. */
  public @Nullable InetAddress literal() {
    return NetUtil.createInetAddressFromIpAddressString(host);
  }

  public int portOrDefault() {
    return port == NO_PORT ? transport.defaultPort() : port;
  }

  /** Host and port as a URI writes them. */
  public String hostPort() {
    return (host.indexOf(':') < 0 ? host : "[" + host + "]") + (port == NO_PORT ? "" : ":" + port);
  }

  @Override
  public String toString() {
    return transport.lowerCase() + ":" + hostPort();
  }
}
