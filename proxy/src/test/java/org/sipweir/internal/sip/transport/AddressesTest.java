package org.sipweir.internal.sip.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.sip.message.Text;

class AddressesTest {
  @Test
  void anAddressIsSpelledAsNettySpellsItAndReadAsItWasWritten() {
    var random = new Random(6);
    var text = new Text();
    for (int round = 0; round < 2000; round++) {
      byte[] bytes = new byte[round % 2 == 0 ? 4 : 16];
      random.nextBytes(bytes);
      for (int i = 0; i < bytes.length; i += 2) {
        Arrays.fill(
            bytes,
            i,
            i + Math.min(2, random.nextInt(4)),
            (byte) 0); // short groups, and runs of zeros
      }
      InetSocketAddress peer =
          Addresses.of(bytes, bytes.length == 4 ? 0 : random.nextInt(3), random.nextInt(1 << 16));
      Addresses.writeText(peer.getAddress(), text.clear());
      assertThat(text).hasToString(NetUtil.toAddressString(peer.getAddress()));

      Addresses.write(peer, text.clear());
      ByteBuffer written = ByteBuffer.wrap(text.span().toBytes());
      assertThat(Addresses.read(written)).hasToString(peer.toString());
      assertThat(written.remaining()).isZero();
    }
  }

  @Test
  void bitsAreRightWhetherAnAddressIsRememberedOrNot() throws UnknownHostException {
    var random = new Random(7);
    List<InetAddress> all = new ArrayList<>();
    for (int round = 0; round < 5000; round++) {
      byte[] bytes = new byte[round % 3 == 0 ? 4 : 16];
      random.nextBytes(bytes);
      all.add(
          random.nextBoolean()
              ? Addresses.of(bytes, 0, 1).getAddress()
              : InetAddress.getByAddress(bytes));
      for (InetAddress address : List.of(all.get(round), all.get(random.nextInt(all.size())))) {
        ByteBuffer bits = ByteBuffer.allocate(16).put(0, address.getAddress());
        assertThat(Addresses.high(address)).isEqualTo(bits.getLong());
        assertThat(Addresses.low(address)).isEqualTo(bits.getLong());
      }
    }
  }
}
