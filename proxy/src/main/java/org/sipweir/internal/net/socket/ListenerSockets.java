package org.sipweir.internal.net.socket;

import io.netty.channel.Channel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.net.udp.LinuxPort;
import org.sipweir.internal.sip.transport.Listener;

/** A listener and its sockets, which are all in place before {@link ListenerTable} publishes it. */
final class ListenerSockets {
  final Listener listener;

  /** Opened for a backend's sake and not by the operator's wish, so closed to callers. */
  final boolean implicit;

  /** For UDP, the socket that each loop sends by. */
  final List<UdpSocket> senders = new ArrayList<>();

  final List<UdpSocket> readers = new ArrayList<>();

  /** One of them, if the kernel can be told which gets what. */
  @Nullable LinuxPort steering;

  /** For TCP and TLS, unless it only connects out. */
  @Nullable Channel acceptor;

  ListenerSockets(Listener listener, boolean implicit) {
    this.listener = listener;
    this.implicit = implicit;
  }

  void startReading() {
    readers.forEach(UdpSocket::startReading);
    if (acceptor != null) {
      acceptor.config().setAutoRead(true);
    }
  }
}
