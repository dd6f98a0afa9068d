package org.sipweir.internal.sip.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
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
}
