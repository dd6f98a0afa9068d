package org.sipweir.internal.sip.transport;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what was worked out about the addresses seen lately, so that a peer's next message
 * costs one comparison. An address displaces the one that shares its slot. Owned by one thread.
 */
public final class RecentAddresses<V> {
  private static final int SLOT_BITS = 10;

  private record Entry<V>(InetAddress address, V value) {}

  private final List<@Nullable Entry<V>> slots =
      new ArrayList<>(Collections.nCopies(1 << SLOT_BITS, null));
  private final Function<InetAddress, V> workOut;

  public RecentAddresses(Function<InetAddress, V> workOut) {
    this.workOut = workOut;
  }

  public V get(InetAddress address) {
    int slot = (address.hashCode() * 0x9e37_79b9) >>> (Integer.SIZE - SLOT_BITS);
    Entry<V> entry = slots.get(slot);
    if (entry == null || !entry.address.equals(address)) {
      entry = new Entry<>(address, workOut.apply(address));
      slots.set(slot, entry);
    }
    return entry.value;
  }

  public void clear() {
    Collections.fill(slots, null);
  }
}
