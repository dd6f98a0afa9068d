package org.sipweir.internal.engine.source;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.sip.transport.Addresses;

/**
 * Values by address range. A lookup costs one probe for each prefix length in use, however many
 * ranges there are. Any thread may read while one at a time writes.
 */
final class RangeMap<V> {
  /** A range as bits. One that is only looked up is used again, so that nothing is allocated. */
  private static final class Prefix {
    private long high;
    private long low;

    /** Offset as in {@code lengths}. */
    private int length;

    Prefix of(InetAddress address) {
      high = Addresses.high(address);
      low = Addresses.low(address);
      return this;
    }

    Prefix cutTo(int offset, int bits) {
      length = offset + bits;
      high &= firstBits(bits);
      low &= firstBits(bits - Long.SIZE);
      return this;
    }

    private static long firstBits(int count) {
      return count <= 0 ? 0 : -1L << (Long.SIZE - Math.min(Long.SIZE, count));
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Prefix that
          && high == that.high
          && low == that.low
          && length == that.length;
    }

    @Override
    public int hashCode() {
      return Long.hashCode((31 * high + low + length) * 0x9e37_79b9_7f4a_7c15L);
    }
  }

  private static final ThreadLocal<Prefix> SOUGHT = ThreadLocal.withInitial(Prefix::new);

  private final Map<Prefix, V> values = new ConcurrentHashMap<>();

  /** Of IPv6 ranges these are offset, so that an address is tried only with its own family's. */
  private volatile int[] lengths = {};

  private final Map<Integer, Integer> rangesOfLength = new TreeMap<>();

  /** The values of all ranges that hold the address, the widest first. */
  List<V> around(InetAddress address) {
    return around(new AddressRange(address, bitsOf(address)));
  }

  /** The same for those that hold all of a range. */
  List<V> around(AddressRange range) {
    List<V> found = new ArrayList<>();
    search(range.network(), range.prefixLength(), found);
    return found;
  }

  /** The value of the narrowest range that holds the address. */
  @Nullable V narrowest(InetAddress address) {
    return search(address, bitsOf(address), null);
  }

  /** Stops at the narrowest and returns it, unless there is a list to put them all in. */
  private @Nullable V search(InetAddress address, int mostBits, @Nullable List<V> all) {
    int[] inUse = lengths;
    if (inUse.length == 0) {
      return null;
    }
    Prefix sought = SOUGHT.get().of(address);
    int offset = offsetOf(address);
    for (int i = inUse.length - 1; i >= 0; i--) {
      int bits = inUse[i] - offset;
      V value = bits >= 0 && bits <= mostBits ? values.get(sought.cutTo(offset, bits)) : null;
      if (value != null) {
        if (all == null) {
          return value;
        }
        all.add(0, value);
      }
    }
    return null;
  }

  @Nullable V get(AddressRange range) {
    return values.get(keyOf(range));
  }

  void put(AddressRange range, V value) {
    if (values.put(keyOf(range), value) == null) {
      countLength(range, 1);
    }
  }

  boolean remove(AddressRange range) {
    boolean present = values.remove(keyOf(range)) != null;
    if (present) {
      countLength(range, -1);
    }
    return present;
  }

  Collection<V> values() {
    return values.values();
  }

  private void countLength(AddressRange range, int change) {
    int length = offsetOf(range.network()) + range.prefixLength();
    rangesOfLength.merge(length, change, (had, more) -> had + more == 0 ? null : had + more);
    lengths = rangesOfLength.keySet().stream().mapToInt(Integer::intValue).toArray();
  }

  private static Prefix keyOf(AddressRange range) {
    return new Prefix().of(range.network()).cutTo(offsetOf(range.network()), range.prefixLength());
  }

  private static int bitsOf(InetAddress address) {
    return address instanceof Inet4Address ? 32 : 128;
  }

  private static int offsetOf(InetAddress address) {
    return address instanceof Inet4Address ? 0 : 33;
  }
}
