package org.sipweir.internal.net.dns;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.dns.DefaultDnsRecordDecoder;
import io.netty.handler.codec.dns.DnsRawRecord;
import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsResponse;
import io.netty.handler.codec.dns.DnsSection;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * What one response says of a name, with its aliases followed.
 *
 * @param name where the aliases end
 * @param records those of that name, none of which outlives an alias on the way
 * @param aliasTtlSeconds the shortest of the aliases' lifetimes
 */
record DnsReply<T>(String name, List<Timed<T>> records, long aliasTtlSeconds) {
  private static final int MOST_ALIASES = 16;

  /** A record's data and lifetime. */
  record Timed<T>(T data, long ttlSeconds) {
    Timed<T> within(long seconds) {
      return new Timed<>(data, Math.min(ttlSeconds, seconds));
    }
  }

  /** Reads a response. Throws a RuntimeException if a record is malformed. */
  static <T> DnsReply<T> of(
      DnsResponse response, String asked, DnsRecordType type, Function<ByteBuf, T> decoder) {
    String name = asked;
    long ttl = Long.MAX_VALUE;
    for (int i = 0; i < MOST_ALIASES; i++) {
      List<Timed<String>> alias =
          find(response, name, DnsRecordType.CNAME, DefaultDnsRecordDecoder::decodeName);
      if (alias.isEmpty()) {
        break;
      }
      name = alias.get(0).data();
      ttl = Math.min(ttl, alias.get(0).ttlSeconds());
    }
    return new DnsReply<>(name, within(ttl, find(response, name, type, decoder)), ttl);
  }

  static <T> List<Timed<T>> within(long seconds, List<Timed<T>> records) {
    return records.stream().map(record -> record.within(seconds)).toList();
  }

  /** Whether it ends in an alias that the server did not follow. */
  boolean isUnfinished() {
    return records.isEmpty() && aliasTtlSeconds != Long.MAX_VALUE;
  }

  private static <T> List<Timed<T>> find(
      DnsResponse response, String name, DnsRecordType type, Function<ByteBuf, T> decoder) {
    List<Timed<T>> found = new ArrayList<>();
    for (int i = 0; i < response.count(DnsSection.ANSWER); i++) {
      DnsRecord record = response.recordAt(DnsSection.ANSWER, i);
      if (record.type().equals(type)
          && record.name().equalsIgnoreCase(name)
          && record instanceof DnsRawRecord raw) {
        found.add(new Timed<>(decoder.apply(raw.content().duplicate()), raw.timeToLive()));
      }
    }
    return found;
  }
}
