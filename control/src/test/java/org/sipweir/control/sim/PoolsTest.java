package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Health;

/** Several servers behind one proxy. */
class PoolsTest {
  private final World world = new World();
  private final List<SimServer> servers = new ArrayList<>();

  private SimProxy pool(int loops, double... capacities) {
    var proxy = new SimProxy(world, ControlSettings.defaults(), loops);
    for (double capacity : capacities) {
      proxy.to(server(capacity));
    }
    return proxy;
  }

  private SimServer server(double capacity) {
    var server = new SimServer(world, capacity);
    servers.add(server);
    return server;
  }

  /** The INVITEs that each server gets from now until {@code end}. */
  private int[] invitesUntil(double end) {
    servers.forEach(server -> server.invites = 0);
    world.runUntil(end);
    return servers.stream().mapToInt(server -> server.invites).toArray();
  }

  @ParameterizedTest
  @CsvSource({"1, true", "1, false", "4, false"})
  void unequalServersAllWorkAtCapacityAndOutliveTheLargest(int loops, boolean closed) {
    var callers = new Callers(world, pool(loops, 50, 100, 200)).offer(3 * 350, 0, 35);
    world.runUntil(20);
    servers.get(2).closed = closed;
    servers.get(2).dead = !closed;
    world.runUntil(40);
    assertThat(callers.goodput(5, 20) / 350).isGreaterThan(0.95);
    assertThat(callers.goodput(23, 35) / 150).isGreaterThan(0.95);
    assertThat(callers.setupP99(23, 35)).isLessThan(0.35);
    assertThat(callers.answered() + callers.refused).isEqualTo(callers.offered);
  }

  @Test
  void loadFollowsLearnedCapacityAndNothingIsRefusedWhileOneHasRoom() {
    var callers =
        new Callers(world, pool(1, 50, 100, 200))
            .offer(0.85 * 350, 0, 10)
            .offer(700, 10, 15)
            .offer(175, 15, 30);
    world.runUntil(10);
    assertThat(callers.refused).isZero();
    world.runUntil(20);
    int[] invites = invitesUntil(30);
    assertThat(invites[0]).isCloseTo(250, withinPercentage(25));
    assertThat(invites[2]).isCloseTo(1000, withinPercentage(15));
  }

  @Test
  void weightsDivideTheLoadAndAStandbyWaitsForTheOthersToFail() {
    var proxy = pool(1).to(server(500), 1, 0).to(server(500), 3, 0).to(server(500), 1, 1);
    var callers = new Callers(world, proxy).offer(100, 0, 30);
    int[] invites = invitesUntil(10);
    assertThat(invites[1] / (double) invites[0]).isCloseTo(3, within(0.1));
    assertThat(invites[2]).isZero();
    servers.get(0).closed = true;
    servers.get(1).closed = true;
    world.runUntil(20);
    servers.get(0).closed = false;
    world.runUntil(21);
    assertThat(invitesUntil(30)[2]).isZero();
    assertThat(callers.refused).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "closed, PLAIN, 90",
    "silent, PLAIN, 90",
    "silent, PLAIN, 3",
    "silent, NO_OPTIONS, 90",
    "closed, NO_OPTIONS, 90",
    "silent, FAR+EARLY, 90"
  })
  void aDeadServerIsSoonOutAndSoonBack(String death, String habits, double rate) {
    var proxy = pool(1, 200, 200, 200);
    SimServer victim = servers.get(0);
    Habit.give(victim, habits);
    victim.optionsStatus = 404;
    var callers = new Callers(world, proxy).offer(rate, 0, 40);
    world.runUntil(10);
    assertThat(proxy.backend(0).health()).isEqualTo(Health.UP);
    victim.closed = death.equals("closed");
    victim.dead = !victim.closed;
    world.runUntil(13);
    assertThat(proxy.backend(0).health()).isEqualTo(Health.DOWN);
    int[] without = invitesUntil(20);
    assertThat(without[0]).isLessThanOrEqualTo(victim.ignoresOptions ? 30 : 0);
    assertThat(without[1]).isCloseTo(without[2], within(10));
    victim.closed = false;
    victim.dead = false;
    world.runUntil(22);
    assertThat(invitesUntil(40)[0]).isCloseTo((int) (18 * rate / 3), withinPercentage(15));
    world.runUntil(45);
    assertThat(callers.refused).isZero();
    assertThat(callers.offered - callers.answered())
        .as("calls that it had begun")
        .isLessThanOrEqualTo(1);
  }

  @Test
  void theLastBackendIsStillTried() {
    var proxy = pool(1, 200);
    servers.get(0).closed = true;
    Habit.give(servers.get(0), "NO_OPTIONS");
    var callers = new Callers(world, proxy).offer(50, 0, 20);
    world.runUntil(10);
    assertThat(proxy.pools.get(0).anyAlive()).isFalse();
    servers.get(0).closed = false;
    world.runUntil(20);
    assertThat(callers.goodput(11, 20)).isCloseTo(50, withinPercentage(5));
  }

  @Test
  void aDrainedOrRemovedBackendGetsNoNewCallsAndEndsItsOwn() {
    var proxy = pool(1, 200, 200, 200);
    var callers = new Callers(world, proxy).offer(100, 0, 10);
    world.runUntil(5);
    proxy.pools.get(0).backends().get(0).drain(true);
    proxy.pools.get(0).remove("1", world.nanos());
    assertThat(invitesUntil(15)).startsWith(0, 0);
    assertThat(callers.ended).isEqualTo(callers.offered);
    assertThat(proxy.status().backends()).extracting(BackendStatus::name).containsExactly("0", "2");
  }

  @Test
  void affinityKeepsASourceOnOneServerEvenWhenThatIsOverloaded() {
    var proxy = pool(1, 100, 100, 100);
    proxy.stickyBySource = true;
    var flood = new Callers(world, proxy).from(7).offer(500, 0, 20);
    assertThat(Arrays.stream(invitesUntil(5)).filter(invites -> invites > 0)).hasSize(1);
    var others = new Callers(world, proxy).offer(60, 5, 20);
    others.sources = () -> 100 + world.random.nextInt(30);
    assertThat(invitesUntil(25)).doesNotContain(0);
    assertThat(others.refused).isLessThan(others.offered / 50);
    assertThat(flood.setupP99(5, 20)).isLessThan(0.35);
  }
}
