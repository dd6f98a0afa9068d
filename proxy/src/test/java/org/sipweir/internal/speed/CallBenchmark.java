package org.sipweir.internal.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.sipweir.internal.speed.Template.BRANCH;
import static org.sipweir.internal.speed.Template.TARGET;
import static org.sipweir.internal.speed.Template.TOKEN;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.sipweir.control.Admission;
import org.sipweir.control.Backend;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Pool;
import org.sipweir.control.PoolListener;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Contract;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.sip.message.OwnTag;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Addresses;
import org.sipweir.internal.sip.transport.Flow;

/** What a call costs without the sockets. {@code bench/run micro} runs it. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 5, time = 1)
public class CallBenchmark {
  private static final long CALL_NANOS = 500_000;
  private static final int CALLS_A_TICK = 32;
  private static final String VIA = "Via: SIP/2.0/UDP 192.0.2.7:5060;branch=z9hG4bK-########-%s\n";
  private static final String DIALOG =
      """
      From: "Caller" <sip:+15550100@caller.example>;tag=########
      To: <sip:service@192.0.2.1:5060>%s
      Call-ID: ########@192.0.2.7
      CSeq: %s
      """;
  private static final String SESSION =
      """
      Content-Type: application/sdp
      Content-Length: 181

      c=IN IP4 192.0.2.10
      """
          + "a=filler\n".repeat(16);
  private static final String OFFER =
      """
      Contact: <sip:caller@192.0.2.7:5060;transport=UDP>
      Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK, REFER, NOTIFY
      Supported: timer, replaces
      P-Asserted-Identity: <sip:+15550100@caller.example;user=phone>
      """
          + SESSION;
  private static final String END = "Content-Length: 0\n\n";
  private static final String SERVICE = "sip:service@192.0.2.1:5060";
  private static final String CALLEE = "Contact: <sip:callee@192.0.2.10:5060>\n";

  private final Template invite = request("INVITE " + SERVICE, "i", "", "1 INVITE", OFFER);
  private final Template offeringInvite =
      request("INVITE " + SERVICE, "i;rtx-p;oc;oc-algo=\"loss,rate\"", "", "1 INVITE", OFFER);
  private final Template refusalAck =
      request("ACK " + SERVICE, "i", ";tag=" + OwnTag.PREFIX + "~".repeat(16), "1 ACK", END);
  private final Template ended = response("200 OK", "b", "2 BYE", END);
  private final Template trying = response("100 Trying", "i", "1 INVITE", END);
  private final Template outwardInvite =
      request("INVITE sip:service@192.0.2.7:5060", "i", "", "1 INVITE", OFFER);
  private final Template outwardRinging = response("180 Ringing", "i", "1 INVITE", END);
  private final Template ringing;
  private final Template answer;
  private final Template ack;
  private final Template bye;

  // Where the engine writes what the peers have to send back.
  private final int inviteBranch;
  private final int byeBranch;
  private final int token;
  private final int target;
  private final int refusalTag;

  private final Bench free = new Bench();
  private final Bench full = new Bench();
  private final ByteBuffer ipv6 = ByteBuffer.allocate(16);
  private final Pool pool;
  private int call;

  /** Sends one call, to learn where the engine writes, and fills the other server's backlog. */
  public CallBenchmark() {
    free.from(free.caller, invite.of(call));
    String sent = new String(free.toServer, ISO_8859_1);
    inviteBranch = sent.indexOf("z9hG4bK") + "z9hG4bK".length();
    byeBranch =
        inviteBranch - ("INVITE " + SERVICE).length() + "BYE sip:callee@192.0.2.10:5060".length();
    token = sent.indexOf("Record-Route: <sip:") + "Record-Route: <sip:".length();
    String route =
        "Route: <sip:" + "~".repeat(sent.indexOf('@', token) - token) + "@192.0.2.1:5060;lr>\n";
    ringing = response("180 Ringing", "i", "1 INVITE", "Record-" + route + CALLEE + END);
    answer = response("200 OK", "i", "1 INVITE", "Record-" + route + CALLEE + SESSION);
    respond(ringing);
    respond(answer);

    String answered = new String(free.toCaller, ISO_8859_1);
    target = answered.indexOf("Contact: <") + "Contact: <".length();
    String masked = "^".repeat(answered.indexOf('>', target) - target);
    ack = request("ACK " + masked, "a", ";tag=2", "1 ACK", route + END);
    bye = request("BYE " + masked, "b", ";tag=2", "2 BYE", route + END);
    endCall();

    while (!new String(full.toCaller, ISO_8859_1).startsWith("SIP/2.0 503")) {
      full.from(full.caller, invite.of(++call));
    }
    refusalTag = new String(full.toCaller, ISO_8859_1).indexOf("\r\nCall-ID") - 16;

    PoolListener deaf =
        new PoolListener() {
          @Override
          public void probe(Backend backend, long nowNanos) {}

          @Override
          public void onRegimeChange(Backend backend, String sentence) {}
        };
    pool = new Pool(ControlSettings.defaults(), new SplittableRandom(1), deaf, 0);
    pool.put("server", 1, 0, 0);
  }

  @Benchmark
  public SipMessage scan() {
    return free.scan(invite.of(call));
  }

  /** One decision, with a thousand sources taking turns. */
  @Benchmark
  public Admission admit() {
    return pool.admit(Work.CALL, false, ++call % 1000, 1, 0);
  }

  /** INVITE, 503 and ACK. */
  @Benchmark
  public byte[] refuse() {
    return refuse(full.caller);
  }

  byte[] refuse(Flow caller) {
    full.from(caller, invite.of(++call));
    full.from(caller, refusalAck.fill(TOKEN, full.toCaller, refusalTag).of(call));
    return full.toCaller;
  }

  byte[] refuseWithFeedback() {
    return refuseWithFeedback(full.caller);
  }

  byte[] refuseWithFeedback(Flow caller) {
    full.from(caller, offeringInvite.of(++call));
    return full.toCaller;
  }

  /** A new flow, as a socket makes for a sender that it has not heard lately. */
  Flow source(int number) {
    String host = "198.18." + number / 256 + "." + number % 256;
    return new Flow(free.caller.listener(), new InetSocketAddress(host, 5060));
  }

  /** The same for IPv6, in a /64 of its own. */
  Flow ipv6Source(int number) {
    ipv6.putInt(0, 0x2001_0db8).putInt(4, number).putLong(8, 0x9e37_79b9_7f4a_7c15L * number);
    return new Flow(free.caller.listener(), Addresses.of(ipv6.array(), 0, 5060));
  }

  /** A contract and a ban, which every new source is then held against. */
  void addRulesForSources() {
    full.sources.customers.set(
        List.of(
            new Contract(AddressRange.parse("198.18.0.0/21"), "trunk", 0, 0),
            new Contract(AddressRange.parse("2001:db8::/48"), "trunk6", 0, 0)));
    full.sources.bans.put(new Ban(AddressRange.parse("2001:db8:ffff::/48"), Long.MAX_VALUE, false));
    full.sources.bans.put(new Ban(AddressRange.parse("203.0.113.0/24"), Long.MAX_VALUE, false));
  }

  /** A whole call, with the tables and timers as they are at 2,000 calls a second. */
  @Benchmark
  public byte[] forward() {
    connect(free.caller);
    return endCall();
  }

  /** A call up to its 200. */
  void connect(Flow caller) {
    await(caller, 180);
    respond(answer);
  }

  /** A call up to its 100 or 180. */
  void await(Flow caller, int status) {
    advance();
    free.from(caller, invite.of(call));
    if (status == 100) {
      free.from(free.server, trying.fill(BRANCH, free.toServer, inviteBranch).of(call));
    } else {
      respond(ringing);
    }
  }

  /** A call from the server, up to its 180. */
  void ringOutward() {
    advance();
    free.from(free.server, outwardInvite.of(call));
    free.from(free.caller, outwardRinging.fill(BRANCH, free.toCaller, inviteBranch).of(call));
  }

  private void advance() {
    free.now += CALL_NANOS;
    if (++call % CALLS_A_TICK == 0) {
      free.engine.tick(free.now);
    }
  }

  int callsInProgress() {
    return free.pools.status().backends().get(0).calls().count();
  }

  private void respond(Template response) {
    byte[] sent = free.toServer;
    free.from(
        free.server, response.fill(BRANCH, sent, inviteBranch).fill(TOKEN, sent, token).of(call));
  }

  private byte[] endCall() {
    ack.fill(TOKEN, free.toServer, token).fill(TARGET, free.toCaller, target);
    bye.fill(TOKEN, free.toServer, token).fill(TARGET, free.toCaller, target);
    free.from(free.caller, ack.of(call));
    free.from(free.caller, bye.of(call));
    free.from(free.server, ended.fill(BRANCH, free.toServer, byeBranch).of(call));
    return free.toCaller;
  }

  private static Template request(
      String start, String branch, String tag, String sequence, String rest) {
    return new Template(
        (start + " SIP/2.0\n")
            + VIA.formatted(branch + ";rport")
            + "Max-Forwards: 70\n"
            + DIALOG.formatted(tag, sequence)
            + rest);
  }

  private static Template response(String status, String branch, String sequence, String rest) {
    return new Template(
        ("SIP/2.0 " + status + "\nVia: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK")
            + "$".repeat(16)
            + ";rport=5060;rtx-p;oc;oc-algo=\"loss\";received=192.0.2.1\n"
            + VIA.formatted(branch + ";rport=5060;received=192.0.2.7")
            + DIALOG.formatted(";tag=2", sequence)
            + rest);
  }
}
