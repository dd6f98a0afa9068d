package org.sipweir.internal.tools.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.peers.Child;

class DemoIT {
  @Test
  void theServerCollapsesAloneAndWorksBehindSipweir() throws Exception {
    try (var demo = new Child("../bin/sipweir", "demo", "--duration", "6")) {
      try (var page = URI.create(demo.await("http://\\S+").group()).toURL().openStream()) {
        assertThat(new String(page.readAllBytes(), StandardCharsets.UTF_8)).contains("sipweir");
      }
      assertThat(demo.exitStatus()).as(demo::output).isZero();

      var share = demo.await("share of capacity +(\\d+)% +(\\d+)%");
      assertThat(Integer.parseInt(share.group(1))).as(demo::output).isLessThan(40);
      assertThat(Integer.parseInt(share.group(2))).as(demo::output).isGreaterThan(50);
      assertThat(demo.output()).doesNotContain("Exception");
    }
  }
}
