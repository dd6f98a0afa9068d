package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Floods of twice the heap, with admission off so that only the limits stand in their way. */
class FloodIT {
  @TempDir Path folder;

  @Test
  void floodsExhaustNothingAndAnAdmittedCallStillEnds() throws Exception {
    List<Socket> idle = new ArrayList<>();
    try (var caller = new Phone();
        var flooder = new Phone();
        var server = new Phone();
        Running proxy =
            Running.start(
                folder,
                "udp:" + server.address(),
                "--admission",
                "off",
                "--resend-control",
                "off")) {
      Sip invite = caller.invite("kept");
      caller.send(invite.bytes(), proxy.port());
      server.send(server.receive("kept").response(200).bytes(), proxy.port());
      caller.receive("kept");
      Sip bye = invite.next("BYE", 2, caller.receive("kept"));

      String padding = "Subject: " + "x".repeat(50_000);
      for (int i = 0; i < 10_000; i++) {
        flooder.send(flooder.invite("large" + i).with(padding).bytes(), proxy.port());
        flooder.poll(1000);
      }
      var random = new Random(5);
      for (int i = 0; i < 50_000; i++) {
        byte[] junk = new byte[random.nextInt(1400)];
        random.nextBytes(junk);
        flooder.send(junk, proxy.port());
        flooder.send(flooder.invite("small" + i).bytes(), proxy.port());
        flooder.poll(1000);
      }
      for (int i = 0; i < 1500; i++) {
        idle.add(new Socket(InetAddress.getLoopbackAddress(), proxy.port()));
      }

      caller.send(bye.bytes(), proxy.port());
      server.send(server.receive("kept").response(200).bytes(), proxy.port());
      assertThat(caller.receive("kept").kind()).isEqualTo("200");
      assertThat(proxy.metrics())
          .containsPattern("(?m)^sipweir_limit_hits_total.*transactions.* [1-9]");
      assertThat(proxy.process().output()).doesNotContain("OutOfMemory", "ERROR");
      assertThat(proxy.process().output().lines()).hasSizeLessThan(20);
    } finally {
      for (Socket socket : idle) {
        socket.close();
      }
    }
  }
}
