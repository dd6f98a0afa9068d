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

/**
 * Values by address range. A lookup costs one probe for each prefix length in use, however many
 * ranges there are. Any thread may read while one at a time writes.
 */
final class RangeMap<V> {
  private final Map<AddressRange, V> values = new ConcurrentHashMap<>();

  /** Of IPv6 ranges these are offset, so that an address is tried only with its own family's. */
  private volatile int[] lengths = {};

  private final Map<Integer, Integer> rangesOfLength = new TreeMap<>();

  /** The values of all ranges that hold the address, the widest first. */
  List<V> around(InetAddress address) {
    List<V> found = List.of();
    int offset = offsetOf(address);
    for (int length : lengths) {
      boolean ours = length >= offset && length <= offset + (offset == 0 ? 32 : 128);
      V value = ours ? values.get(AddressRange.around(address, length - offset)) : null;
      if (value != null) {
        found = found.isEmpty() ? new ArrayList<>(2) : found;
        found.add(value);
      }
    }
    return found;
  }

  @Nullable V get(AddressRange range) {
    return values.get(range.canonical());
  }

  void put(AddressRange range, V value) {
    if (values.put(range.canonical(), value) == null) {
      countLength(range, 1);
    }
  }

  boolean remove(AddressRange range) {
    boolean present = values.remove(range.canonical()) != null;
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

  private static int offsetOf(InetAddress address) {
    return address instanceof Inet4Address ? 0 : 33;
  }
}
