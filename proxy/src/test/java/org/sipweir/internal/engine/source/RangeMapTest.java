package org.sipweir.internal.engine.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.policy.AddressRange;

class RangeMapTest {
  @Test
  void itFindsWhatASearchOfAllRangesFinds() throws Exception {
    var random = new Random(8);
    var map = new RangeMap<AddressRange>();
    Set<AddressRange> plain = new HashSet<>();
    for (int round = 0; round < 3000; round++) {
      byte[] bytes = new byte[random.nextBoolean() ? 4 : 16];
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(256);
      InetAddress address = InetAddress.getByAddress(bytes);
      var range = new AddressRange(address, random.nextInt(8 * bytes.length + 1));
      if (random.nextBoolean()) {
        map.put(range, range.canonical());
        plain.add(range.canonical());
      } else {
        assertThat(map.remove(range)).isEqualTo(plain.remove(range.canonical()));
      }
      List<AddressRange> holding =
          plain.stream()
              .filter(each -> each.contains(address))
              .sorted(Comparator.comparingInt(AddressRange::prefixLength))
              .toList();
      assertThat(map.around(address)).isEqualTo(holding);
      assertThat(map.narrowest(address))
          .isEqualTo(holding.isEmpty() ? null : holding.get(holding.size() - 1));
      assertThat(map.around(range))
          .isEqualTo(
              holding.stream()
                  .filter(each -> each.prefixLength() <= range.prefixLength())
                  .toList());
    }
  }
}
