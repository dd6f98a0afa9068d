package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.IntSummaryStatistics;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.control.CallStatus;
import org.sipweir.control.Work;

/** A media server whose signalling gets little but what its audio leaves. */
class StarvationTest {
  private final World world = new World();
  private final MediaServer server = new MediaServer(world, 620);
  private final SimProxy proxy = new SimProxy(world).to(server);
  private final Callers callers = new Callers(world, proxy);

  @BeforeEach
  void fitToAsteriskOnAWholeCore() {
    server.signs = true;
    server.starves = true;
    server.audioLag = 0.5;
    server.ringingLoad = 0.05;
  }

  private CallStatus calls() {
    return proxy.backend(0).calls();
  }

  /** A flood that begins with sipweir's own start does that to the first round trips. */
  @Test
  void aRushIsStoppedAlsoIfThePathSeemsLonger() {
    server.roundTrip = 0.006;
    callers.hold = 10;
    callers.offer(550, 0, 3);
    world.runUntil(3);
    assertThat(calls().count() / server.lines).isBetween(0.8, 1.2);
  }

  /**
   * As Asterisk on a whole core, which answers too few probes to prove anything. A flood that fills
   * it within half a second, as 3 s calls do at ten times, is beyond the control.
   */
  @ParameterizedTest
  @CsvSource({"3, 3", "10, 3", "10, 6", "10, 10", "30, 10", "120, 6"})
  void aKnownServerThatStarvesItsSignallingIsHeldAfterAColdFlood(double hold, double load) {
    callers.hold = hold;
    double full = server.lines / (hold + server.callWork);
    double end = Math.max(40, 4 * hold);
    callers.offer(load * full, 0, end);

    assertThat(server.voice(end / 2, end)).isGreaterThan(0.98);
    assertThat(callers.goodput(end / 2, end) / full).isGreaterThan(0.85);
  }

  /** Its stuck backlog would otherwise earn it a trial call every T1. */
  @Test
  void aServerThatIsOverItsLimitIsNotTriedWithMoreCalls() {
    callers.hold = 10;
    callers.offer(600, 0, 30);
    world.runUntil(5);
    server.addThreads(50_000);
    long admitted = proxy.status().admitted(Work.CALL);
    world.runUntil(30);
    assertThat(proxy.status().admitted(Work.CALL)).isEqualTo(admitted);
  }

  /** The strain lasts for as long as the BYEs are stuck, whatever the knee does. */
  @Test
  void oneSpellOfStarvationDoesNotWearTheKneeAway() {
    callers.hold = 30;
    callers.offer(200, 0, 130);
    world.runUntil(100);
    double before = calls().limit();
    server.addThreads(300);
    world.runUntil(114);
    server.addThreads(-300);
    world.runUntil(120);
    assertThat(calls().limit() / before).isGreaterThan(0.7);
  }

  /** Nothing shows their load until it is too late, so the server is starved for a minute. */
  @ParameterizedTest
  @CsvSource({"10, 3, 2", "10, 3, 3", "30, 5, 4"})
  void aServerThatRingingCallsHaveOverfilledComesBack(int hold, int ringing, int load) {
    double full = floodWithRingingCalls(hold, ringing, load);
    world.runUntil(hold + ringing + 10);
    assertThat(calls().count() / server.lines).isGreaterThan(1.2);
    while (calls().schedulingDelaySeconds() > 0.01 && world.now() < 120) {
      world.runUntil(world.now() + 1);
    }

    double back = world.now();
    assertThat(back).isLessThan(120);
    assertThat(server.voice(back, back + 3 * hold)).isGreaterThan(0.98);
    assertThat(callers.goodput(back + ringing, back + 3 * hold) / full).isGreaterThan(0.6);
    world.runUntil(400);
    assertThat(callers.ended).isEqualTo(callers.answered());
  }

  @ParameterizedTest
  @CsvSource({"10, 3, 2", "10, 3, 3", "30, 3, 3", "30, 5, 4", "60, 8, 4"})
  void itIsThenNotOverfilledAgainThoughItGivesNoWarning(int hold, int ringing, int load) {
    double full = floodWithRingingCalls(hold, ringing, load);

    assertThat(server.voice(120, 300)).isGreaterThan(0.98);
    // The price is a ceiling at 0.85 of what starved it.
    assertThat(callers.goodput(150, 300) / full).isGreaterThan(0.8);
  }

  /** So few calls had been answered that they say nothing of how many it carries. */
  @Test
  void aServerThatItsFirstSetUpsStarvedIsNotHeldUnderThem() {
    double full = floodWithRingingCalls(10, 3, 3);
    world.at(1, () -> server.addThreads(700));
    world.at(20, () -> server.addThreads(-700));
    world.runUntil(200);

    assertThat(callers.goodput(100, 200) / full).isGreaterThan(0.7);
  }

  @Test
  void anOverfullServerHasAsManyByesAtHandAsASocketHolds() {
    floodWithRingingCalls(10, 3, 3);
    var backlog = new IntSummaryStatistics();
    world.at(20, () -> world.every(0.5, () -> backlog.accept(proxy.backend(0).backlog())));
    world.runUntil(80);

    assertThat(proxy.backend(0).held()).isPositive();
    assertThat(backlog.getMin()).isGreaterThan(200);
    assertThat(backlog.getMax()).isLessThan(300);
  }

  @Test
  void itsByesAreNotCrowdedOutAndItsLimitIsThenAboutRight() {
    assertThat(LongStream.rangeClosed(1, 40).parallel().mapToObj(Incidents::comeback))
        .allSatisfy(
            comeback -> {
              assertThat(comeback.otherRequests()).isLessThan(0.7);
              assertThat(comeback.goodput()).isGreaterThan(0.75);
              assertThat(comeback.voice()).isGreaterThan(0.98);
            });
  }

  @Test
  void inALastingOverloadItIsNotBoostedIntoStarvationAgainAndAgain() {
    double full = floodWithRingingCalls(10, 3, 3);
    server.endsSlowly = true;
    callers.offer(3 * full, 300, 1200);

    assertThat(server.voice(300, 1200)).isGreaterThan(0.98);
  }

  @Test
  void itIsProbedSeldomOnlyUntilItsPortIsClosedForARestart() {
    floodWithRingingCalls(10, 3, 3);
    world.runUntil(40);
    int before = server.probes;
    world.runUntil(60);
    assertThat(server.probes - before).isLessThan(10);

    server.closed = true;
    world.runUntil(70);
    before = server.probes;
    world.runUntil(75);
    assertThat(server.probes - before).isGreaterThan(15);
  }

  /** It was late until its last calls had gone, so it is soon calm under more than those. */
  @Test
  void whatStarvedItIsRememberedUntilTheNextFlood() {
    server.sendsRinging = true;
    server.ringMin = server.ringMax = callers.ringing = 3;
    callers.hold = 10;
    double full = server.lines / (callers.hold + server.callWork);
    callers.offer(2 * full, 0, 20).offer(0.7 * full, 20, 1000).offer(3 * full, 1000, 1020);
    world.runUntil(200);
    int refused = callers.refused;
    world.runUntil(1000);

    assertThat(callers.refused).isEqualTo(refused);
    assertThat(server.voice(1000, 1020)).isGreaterThan(0.98);
    assertThat(calls().count() / server.lines).isLessThan(1.25);
  }

  /** Returns the calls a second that would just fill the server. */
  private double floodWithRingingCalls(int hold, int ringing, int load) {
    server.sendsRinging = true;
    server.ringMin = server.ringMax = callers.ringing = ringing;
    callers.hold = hold;
    double full = server.lines / (hold + server.callWork);
    callers.offer(load * full, 0, 300);
    return full;
  }
}
