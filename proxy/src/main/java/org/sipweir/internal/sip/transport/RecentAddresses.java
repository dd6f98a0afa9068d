package org.sipweir.internal.sip.transport;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what was worked out about the addresses seen lately, so that a peer's next message
 * costs one comparison. An address displaces the one that shares its slot, and has that one's value
 * filled in anew. Owned by one thread.
 */
public final class RecentAddresses<V> {
  private static final int SLOT_BITS = 10;

  private final @Nullable InetAddress[] addresses = new InetAddress[1 << SLOT_BITS];
  private final List<@Nullable V> values =
      new ArrayList<>(Collections.nCopies(1 << SLOT_BITS, null));
  private final Supplier<V> blank;
  private final BiConsumer<InetAddress, V> fillIn;

  public RecentAddresses(Supplier<V> blank, BiConsumer<InetAddress, V> fillIn) {
    this.blank = blank;
    this.fillIn = fillIn;
  }

  /** What it returns is valid until another address is asked for. */
  public V get(InetAddress address) {
    int slot = slotOf(address);
    V value = valueAt(slot);
    if (!address.equals(addresses[slot])) {
      fillIn.accept(address, value);
      addresses[slot] = address;
    }
    return value;
  }

  /** Remembers an address whose value the caller knows, and is to fill in. */
  V enter(InetAddress address) {
    int slot = slotOf(address);
    addresses[slot] = address;
    return valueAt(slot);
  }

  private static int slotOf(InetAddress address) {
    return (address.hashCode() * 0x9e37_79b9) >>> (Integer.SIZE - SLOT_BITS);
  }

  private V valueAt(int slot) {
    V value = values.get(slot);
    if (value == null) {
      value = blank.get();
      values.set(slot, value);
    }
    return value;
  }

  public void clear() {
    Arrays.fill(addresses, null);
  }
}
