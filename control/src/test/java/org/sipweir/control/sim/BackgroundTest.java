package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.sim.Message.Method;

/** Floods of registrations and other requests at a media server that has calls up. */
class BackgroundTest {
  /** The requests a second that would take all of the CPU, for each line. */
  private static final double REQUESTS_PER_LINE = 40;

  private final World world = new World();
  private final MediaServer server = new MediaServer(world, 100);
  private final SimProxy proxy = new SimProxy(world).to(server);
  private final Callers callers = new Callers(world, proxy);
  private final Background background = new Background(world, proxy);

  BackgroundTest() {
    server.signs = true;
    callers.hold = 10;
  }

  private double full() {
    return server.lines / (callers.hold + server.callWork);
  }

  private double capacity() {
    return REQUESTS_PER_LINE * server.lines;
  }

  /** Offers so many times the capacity. A registration is two requests. */
  private void flood(Method method, double load, double begin, double end) {
    double rate = load * capacity() / (method == Method.REGISTER ? 2 : 1);
    world.at(begin, () -> background.offer(method, rate, end));
  }

  /** The share of the capacity that the background gets in a spell in which the audio holds. */
  private double shareWithGoodVoice(double begin, double end) {
    world.runUntil(begin);
    double silence = server.silence();
    int served = background.served;
    world.runUntil(end);
    assertThat((server.silence() - silence) / (end - begin)).as("audio lost").isLessThan(0.02);
    return (background.served - served) / (end - begin) / capacity();
  }

  private double limit() {
    return proxy.backend(0).calls().backgroundLimit();
  }

  /** One that starves has one queue for all requests, as FreeSWITCH has for these and OPTIONS. */
  @ParameterizedTest
  @CsvSource({
    "REGISTER, 1, false",
    "REGISTER, 4, false",
    "REGISTER, 20, true",
    "MESSAGE, 2, false",
    "REGISTER, 1, true",
    "MESSAGE, 2, true"
  })
  void aFloodGetsWhatTheCallsLeaveAndCostsThemNothing(Method method, double load, boolean starves) {
    server.starves = starves;
    callers.offer(0.4 * full(), 0, 50);
    flood(method, load, 20, 50);
    world.runUntil(23);
    int refused = callers.refused;
    assertThat(shareWithGoodVoice(23, 50)).isGreaterThan(0.6 / 2);
    assertThat(callers.refused).isEqualTo(refused);
  }

  /** Every count is then one that the server has never carried. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void callsThatBuildUpDuringAFloodAreNotBlamedForIt(boolean starves) {
    server.starves = starves;
    callers.hold = 60;
    callers.offer(0.6 * full(), 0, 60);
    flood(Method.REGISTER, 2, 10, 60);
    world.runUntil(13);
    int refused = callers.refused;
    shareWithGoodVoice(13, 60);
    assertThat(callers.refused).isEqualTo(refused);
  }

  @ParameterizedTest
  @CsvSource({"0, 30", "15, 0"})
  void withTooManyCallsAsWellBothGoOn(double callsFrom, double floodFrom) {
    callers.offer(0.2 * full(), 0, callsFrom).offer(3 * full(), callsFrom, 80);
    flood(Method.REGISTER, 2, floodFrom, 80);
    assertThat(shareWithGoodVoice(45, 80)).isGreaterThan(0.01);
    assertThat(callers.goodput(45, 80) / full()).isGreaterThan(0.7);
  }

  @Test
  void aLightKindKeepsItsShare() {
    var presence = new Background(world, proxy);
    callers.offer(0.4 * full(), 0, 40);
    presence.offer(Method.MESSAGE, 20, 40);
    flood(Method.REGISTER, 2, 10, 40);
    world.runUntil(13);
    int refused = presence.refused;
    world.runUntil(40);
    assertThat(limit()).isFinite();
    assertThat(presence.refused).isEqualTo(refused);
  }

  /** Phones that obey Retry-After come back at the rate of the limit, not at that of the server. */
  @Test
  void aStormIsSpreadOverTheTimeThatTheLimitNeeds() {
    int phones = 30_000;
    background.patient = true;
    callers.offer(0.4 * full(), 0, 120);
    world.at(20, () -> background.offer(Method.REGISTER, phones / 5.0, 25));
    assertThat(shareWithGoodVoice(25, 50)).isGreaterThan(0.6 / 2);
    world.runUntil(120);
    assertThat(background.served / 2.0).isCloseTo(phones, withinPercentage(2));
    assertThat(background.refused).isLessThan(3 * phones);
  }

  @Test
  void aLimitThatBeganInAStallGrowsAfterIt() {
    callers.hold = 200;
    callers.offer(20, 0, 1);
    world.at(30, () -> server.addThreads(1e9));
    flood(Method.REGISTER, 1, 30, 100);
    world.at(31.5, () -> server.addThreads(-1e9));
    world.runUntil(32);
    assertThat(limit()).isFinite();
    assertThat(shareWithGoodVoice(80, 100)).isGreaterThan(0.4);
  }

  @Test
  void theLimitEndsWithTheFlood() {
    callers.offer(0.4 * full(), 0, 40);
    flood(Method.MESSAGE, 0.05, 0, 40);
    flood(Method.REGISTER, 2, 15, 25);
    world.runUntil(25);
    assertThat(limit()).isFinite();
    assertThat(proxy.log).anyMatch(line -> line.contains("more requests outside calls"));
    world.runUntil(28);
    assertThat(limit()).isNaN();
    int refused = background.refused;
    world.runUntil(40);
    assertThat(background.refused).isEqualTo(refused);
  }

  @Test
  void aServerWithNoCallsHasNoAudioToSpare() {
    callers.offer(0.4 * full(), 0, 5);
    flood(Method.REGISTER, 2, 5, 30);
    world.runUntil(10);
    assertThat(limit()).isFinite();
    world.runUntil(20);
    assertThat(limit()).isNaN();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 20})
  void theUsualWorkIsNotBlamedForTooManyCalls(double callsFrom) {
    flood(Method.REGISTER, 0.1, 0, 60);
    callers.offer(0.2 * full(), 0, callsFrom).offer(3 * full(), callsFrom, 60);
    world.every(0.1, () -> assertThat(limit()).isNaN());
    world.runUntil(60);
    assertThat(callers.refused).isPositive();
  }

  @Test
  void norForCongestion() {
    flood(Method.MESSAGE, 0.1, 0, 120);
    callers.offer(0.4 * full(), 0, 120);
    world.at(20, () -> server.congest(0.1));
    world.every(0.015, () -> assertThat(limit()).isNaN());
    world.runUntil(120);
  }
}
