package org.sipweir.internal.sip.transport;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;

/**
 * The sockets, as one event loop's engine sees them. Nothing here blocks. Callbacks run on that
 * loop, later, and never from inside the call that was given them.
 */
public interface Network {
  List<Listener> listeners();

  /** The flow by which a peer is reached, or null if no listener has its transport and family. */
  @Nullable Flow flowTo(Transport transport, InetSocketAddress remote);

  /** Whether the flow has a connection now. A UDP flow is always open. */
  boolean isOpen(Flow flow);

  /**
   * Sends a message, in order with the others of its flow, connecting first if need be.
   *
   * @param message valid only during the call
   * @param onFailure run if the message could not be sent
   */
  void send(Flow flow, Span message, @Nullable Consumer<SendFailure> onFailure);

  /**
   * Finds a named server (RFC 3263), giving flows in the order to try them, or none. A TLS
   * connection on such a flow is verified against the name.
   *
   * @param anyTransport whether SRV records may choose another transport than the name's
   */
  void locate(Endpoint name, boolean anyTransport, Consumer<List<Flow>> found);
}
