package org.sipweir.internal.net.dns;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DefaultDnsRecordDecoder;
import io.netty.handler.codec.dns.DnsRawRecord;
import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsResponseCode;
import io.netty.resolver.dns.DnsErrorCauseException;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.NoopDnsCache;
import io.netty.resolver.dns.SequentialDnsServerAddressStreamProvider;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Asks DNS for records, on a thread of its own. "There are none" is an empty list, and "could not
 * find out" a failure.
 */
final class DnsClient implements AutoCloseable {
  private static final int QUERY_TIMEOUT_MILLIS = 2000;

  /** A record's data and lifetime. */
  record Timed<T>(T data, long ttlSeconds) {}

  record Srv(int priority, int weight, int port, String target) {}

  private final EventLoopGroup thread =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("sipweir-dns", true), NioIoHandler.newFactory());
  private final DnsNameResolver resolver;

  DnsClient(List<InetSocketAddress> nameServers) {
    var builder =
        new DnsNameResolverBuilder(thread.next())
            .datagramChannelType(NioDatagramChannel.class)
            .socketChannelType(NioSocketChannel.class)
            .resolveCache(NoopDnsCache.INSTANCE)
            .queryTimeoutMillis(QUERY_TIMEOUT_MILLIS);
    if (!nameServers.isEmpty()) {
      builder
          .nameServerProvider(new SequentialDnsServerAddressStreamProvider(nameServers))
          .searchDomains(List.of());
    }
    resolver = builder.build();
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

  private <T> CompletableFuture<List<Timed<T>>> ask(
      String name, DnsRecordType type, Function<ByteBuf, T> decoder) {
    var result = new CompletableFuture<List<Timed<T>>>();
    try {
      Future<List<DnsRecord>> query = resolver.resolveAll(new DefaultDnsQuestion(name, type));
      query.addListener(done -> complete(result, query, type, decoder));
    } catch (IllegalArgumentException notAName) {
      result.complete(List.of());
    }
    return result;
  }

  private static <T> void complete(
      CompletableFuture<List<Timed<T>>> result,
      Future<List<DnsRecord>> query,
      DnsRecordType type,
      Function<ByteBuf, T> decoder) {
    if (!query.isSuccess()) {
      if (meansNone(query.cause().getCause())) {
        result.complete(List.of());
      } else {
        result.completeExceptionally(new IOException("DNS does not answer", query.cause()));
      }
      return;
    }
    try {
      List<Timed<T>> found = new ArrayList<>();
      for (DnsRecord record : query.getNow()) {
        if (record.type().equals(type) && record instanceof DnsRawRecord raw) {
          found.add(new Timed<>(decoder.apply(raw.content().duplicate()), raw.timeToLive()));
        }
      }
      result.complete(found);
    } catch (RuntimeException e) {
      result.completeExceptionally(new IOException("DNS gave a malformed record", e));
    } finally {
      query.getNow().forEach(ReferenceCountUtil::release);
    }
  }

  private static boolean meansNone(@Nullable Throwable cause) {
    return cause == null
        || (cause instanceof DnsErrorCauseException error
            && error.getCode().equals(DnsResponseCode.NXDOMAIN));
  }

  @Override
  public void close() {
    resolver.close();
    thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
