package org.sipweir.internal.net.dns;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.AddressedEnvelope;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DefaultDnsRecordDecoder;
import io.netty.handler.codec.dns.DnsQuestion;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsResponse;
import io.netty.handler.codec.dns.DnsResponseCode;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.DnsServerAddressStream;
import io.netty.resolver.dns.DnsServerAddressStreamProvider;
import io.netty.resolver.dns.DnsServerAddressStreamProviders;
import io.netty.resolver.dns.SequentialDnsServerAddressStreamProvider;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.net.dns.DnsReply.Timed;

/**
 * Asks DNS for records, on a thread of its own. "There are none" is an empty list, and "could not
 * find out" a failure. Netty only carries the questions, since its own resolver confuses the two:
 * it takes SERVFAIL for "none", and after NXDOMAIN asks the next server, whose silence then counts.
 */
final class DnsClient implements AutoCloseable {
  private static final int QUERY_TIMEOUT_MILLIS = 2000;

  private static final int MOST_REFERRALS = 4;

  record Srv(int priority, int weight, int port, String target) {}

  private final EventLoopGroup thread =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("sipweir-dns", true), NioIoHandler.newFactory());
  private final DnsNameResolver resolver;
  private final DnsServerAddressStreamProvider servers;
  private final SearchList search;

  /** The server that answered last is asked first, so that a dead one costs only one wait. */
  private volatile @Nullable InetSocketAddress favourite;

  DnsClient(List<InetSocketAddress> nameServers) {
    servers =
        nameServers.isEmpty()
            ? DnsServerAddressStreamProviders.platformDefault()
            : new SequentialDnsServerAddressStreamProvider(nameServers);
    search = nameServers.isEmpty() ? SearchList.read(Path.of("/etc/resolv.conf")) : SearchList.NONE;
    resolver =
        new DnsNameResolverBuilder(thread.next())
            .datagramChannelType(NioDatagramChannel.class)
            .socketChannelType(NioSocketChannel.class)
            .queryTimeoutMillis(QUERY_TIMEOUT_MILLIS)
            .build();
  }

  CompletableFuture<List<Timed<byte[]>>> addresses(String name, DnsRecordType type) {
    return ask(name, type, ByteBufUtil::getBytes);
  }

  CompletableFuture<List<Timed<Srv>>> services(String name) {
    return ask(
        name,
        DnsRecordType.SRV,
        data ->
            new Srv(
                data.readUnsignedShort(),
                data.readUnsignedShort(),
                data.readUnsignedShort(),
                DefaultDnsRecordDecoder.decodeName(data)));
  }

  /** Tries the name under each search domain. A failure counts only if no other has records. */
  private <T> CompletableFuture<List<Timed<T>>> ask(
      String name, DnsRecordType type, Function<ByteBuf, T> decoder) {
    CompletableFuture<List<Timed<T>>> found = CompletableFuture.completedFuture(List.of());
    for (String candidate : search.candidates(name)) {
      CompletableFuture<List<Timed<T>>> earlier = found;
      found =
          earlier
              .exceptionally(failure -> List.of())
              .thenCompose(
                  records ->
                      records.isEmpty()
                          ? follow(candidate, type, decoder, MOST_REFERRALS)
                              .thenCompose(
                                  more ->
                                      more.isEmpty()
                                          ? earlier
                                          : CompletableFuture.completedFuture(more))
                          : earlier);
    }
    return found;
  }

  private <T> CompletableFuture<List<Timed<T>>> follow(
      String name, DnsRecordType type, Function<ByteBuf, T> decoder, int referrals) {
    DnsQuestion question;
    try {
      question = new DefaultDnsQuestion(name, type);
    } catch (IllegalArgumentException notAName) {
      return CompletableFuture.completedFuture(List.of());
    }
    CompletableFuture<DnsReply<T>> reply =
        CompletableFuture.failedFuture(new IOException("there is no DNS server to ask"));
    for (InetSocketAddress server : serversFor(name)) {
      reply = reply.exceptionallyCompose(failure -> query(server, question, decoder));
    }
    return reply.thenCompose(
        found ->
            found.isUnfinished() && referrals > 0
                ? follow(found.name(), type, decoder, referrals - 1)
                    .thenApply(records -> DnsReply.within(found.aliasTtlSeconds(), records))
                : CompletableFuture.completedFuture(found.records()));
  }

  private List<InetSocketAddress> serversFor(String name) {
    DnsServerAddressStream stream = servers.nameServerAddressStream(name);
    List<InetSocketAddress> inOrder = new ArrayList<>();
    for (int i = stream.size(); i > 0; i--) {
      InetSocketAddress server = stream.next();
      inOrder.add(server.equals(favourite) ? 0 : inOrder.size(), server);
    }
    return inOrder;
  }

  private <T> CompletableFuture<DnsReply<T>> query(
      InetSocketAddress server, DnsQuestion question, Function<ByteBuf, T> decoder) {
    var reply = new CompletableFuture<DnsReply<T>>();
    Future<AddressedEnvelope<DnsResponse, InetSocketAddress>> query =
        resolver.query(server, question);
    query.addListener(
        done -> {
          if (!query.isSuccess()) {
            reply.completeExceptionally(new IOException("DNS does not answer", query.cause()));
            return;
          }
          try {
            DnsResponse response = query.getNow().content();
            DnsResponseCode code = response.code();
            if (code.equals(DnsResponseCode.NOERROR) || code.equals(DnsResponseCode.NXDOMAIN)) {
              favourite = server;
              reply.complete(DnsReply.of(response, question.name(), question.type(), decoder));
            } else {
              reply.completeExceptionally(new IOException("DNS answers " + code));
            }
          } catch (RuntimeException e) {
            reply.completeExceptionally(new IOException("DNS gave a malformed record", e));
          } finally {
            query.getNow().release();
          }
        });
    return reply;
  }

  @Override
  public void close() {
    resolver.close();
    thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
