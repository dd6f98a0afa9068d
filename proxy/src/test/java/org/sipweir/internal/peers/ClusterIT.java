package org.sipweir.internal.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import org.junit.jupiter.api.Test;

/** The files of etc/cluster, in network namespaces, with nftables in the place of IPVS. */
class ClusterIT {
  @Test
  void theSurvivorEndsAKilledNodesCallsFromEitherSide() throws Exception {
    try (var trial = new Child("unshare", "--net", "--mount-proc", "--pid", "--fork", "true")) {
      assumeTrue(trial.exitStatus() == 0, "making network namespaces needs root");
    }
    try (var cluster = new Child("../bench/run", "cluster-failover")) {
      assertThat(cluster.exitStatus()).as(cluster::output).isZero();
      JsonNode figures = new ObjectMapper().readTree(cluster.await("\\{.*}").group());

      assertThat(figures.at("/calls_up/a").asInt()).as(cluster::output).isPositive();
      assertThat(figures.at("/calls_up/b").asInt()).as(cluster::output).isPositive();
      assertThat(figures.path("connects_from").asText()).isEqualTo("192.0.2.22");
      for (String count :
          new String[] {"ended_by_caller", "ended_by_server", "confirmed_to_server"}) {
        assertThat(figures.path(count).asInt()).as(cluster::output).isEqualTo(20);
      }
    }
  }
}
