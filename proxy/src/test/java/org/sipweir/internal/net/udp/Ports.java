package org.sipweir.internal.net.udp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.SendFailure;

/** Ports on loopback that the test's own thread works, and that are closed together. */
final class Ports implements DatagramPort.Losses, AutoCloseable {
  record Datagram(String text, InetSocketAddress sender) {}

  private final List<DatagramPort> all = new ArrayList<>();

  LinuxPort linux(InetSocketAddress address, boolean first) throws IOException {
    return kept(LinuxPort.bind(address, first, new ReceiveBatch(), this));
  }

  DatagramPort open(boolean linux, String host) throws IOException {
    var address = new InetSocketAddress(host, 0);
    return linux ? linux(address, true) : kept(NioPort.bind(address, this));
  }

  private <P extends DatagramPort> P kept(P port) {
    all.add(port);
    return port;
  }

  /** All that has arrived. */
  static List<Datagram> drain(DatagramPort port) {
    List<Datagram> got = new ArrayList<>();
    DatagramPort.Reader reader =
        (bytes, length, sender, stamp) ->
            got.add(new Datagram(new String(bytes, 0, length, ISO_8859_1), sender));
    try {
      for (int count = 1; count > 0; ) {
        count = port.receive(reader);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return got;
  }

  @Override
  public void onNoRoom() {
    throw new AssertionError("loopback always has room");
  }

  @Override
  public void onRefused(@Nullable Consumer<SendFailure> onFailure) {
    onFailure.accept(SendFailure.UNREACHABLE);
  }

  @Override
  public void close() {
    all.forEach(DatagramPort::close);
  }
}
