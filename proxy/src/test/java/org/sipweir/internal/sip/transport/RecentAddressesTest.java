package org.sipweir.internal.sip.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RecentAddressesTest {
  @Test
  void itGivesEachAddressItsOwnValueAndWorksOutARepeatOnce() throws UnknownHostException {
    var random = new Random(2);
    List<InetAddress> asked = new ArrayList<>();
    var recent =
        new RecentAddresses<>(
            StringBuilder::new,
            (address, text) -> {
              asked.add(address);
              text.replace(0, text.length(), address.getHostAddress());
            });
    for (int round = 0; round < 20_000; round++) {
      byte[] bytes = new byte[round % 2 == 0 ? 4 : 16];
      bytes[2] = (byte) random.nextInt(16);
      bytes[3] = (byte) random.nextInt(256);
      InetAddress address = InetAddress.getByAddress(bytes);
      assertThat(recent.get(address)).hasToString(address.getHostAddress());

      asked.clear();
      if (round % 100 == 0) {
        recent.clear();
      }
      recent.get(InetAddress.getByAddress(bytes));
      assertThat(asked).hasSize(round % 100 == 0 ? 1 : 0);
    }
  }
}
