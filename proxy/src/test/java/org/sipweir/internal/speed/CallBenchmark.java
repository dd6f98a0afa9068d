package org.sipweir.internal.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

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
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;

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
  private static final String OFFER =
      """
      Contact: <sip:caller@192.0.2.7:5060;transport=UDP>
      Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK, REFER, NOTIFY
      Supported: timer, replaces
      P-Asserted-Identity: <sip:+15550100@caller.example;user=phone>
      Content-Type: application/sdp
      Content-Length: 180

      """
          + "a=filler\n".repeat(18);
  private static final String END = "Content-Length: 0\n\n";

  private final Template invite = request("INVITE", "i", "", "1 INVITE", OFFER);
  private final Template refusalAck = request("ACK", "i", ";tag=2", "1 ACK", END);
  private final Template ringing = response("180 Ringing", "i", "1 INVITE");
  private final Template answer = response("200 OK", "i", "1 INVITE");
  private final Template ended = response("200 OK", "b", "2 BYE");
  private final Template ack;
  private final Template bye;
  private final int inviteBranch;
  private final int byeBranch;
  private final int token;

  private final Bench free = new Bench();
  private final Bench full = new Bench();
  private final Pool pool;
  private int call;

  /** Sends one call, to learn where the engine writes, and fills the other server's backlog. */
  public CallBenchmark() {
    free.from(free.caller, invite.of(call));
    String sent = new String(free.toServer, ISO_8859_1);
    inviteBranch = sent.indexOf("z9hG4bK") + "z9hG4bK".length();
    byeBranch = inviteBranch - "INVITE".length() + "BYE".length();
    token = sent.indexOf("Record-Route: <sip:") + "Record-Route: <sip:".length();
    String gap = "~".repeat(sent.indexOf('@', token) - token);
    String route = "Route: <sip:" + gap + "@192.0.2.1:5060;lr>\n";
    ack = request("ACK", "a", ";tag=2", "1 ACK", route + END);
    bye = request("BYE", "b", ";tag=2", "2 BYE", route + END);
    finishCall();

    while (!new String(full.toCaller, ISO_8859_1).startsWith("SIP/2.0 503")) {
      full.from(full.caller, invite.of(++call));
    }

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
    return Scanner.scan(invite.of(call), ResourceLimits.DEFAULT.headers());
  }

  /** One decision, with a thousand sources taking turns. */
  @Benchmark
  public Admission admit() {
    return pool.admit(Work.CALL, false, ++call % 1000, 1, 0);
  }

  /** INVITE, 503 and ACK. */
  @Benchmark
  public byte[] refuse() {
    full.from(full.caller, invite.of(++call));
    full.from(full.caller, refusalAck.of(call));
    return full.toCaller;
  }

  /** A whole call, with the tables and timers as they are at 2,000 calls a second. */
  @Benchmark
  public byte[] forward() {
    free.now += CALL_NANOS;
    if (++call % CALLS_A_TICK == 0) {
      free.engine.tick(free.now);
    }
    free.from(free.caller, invite.of(call));
    return finishCall();
  }

  private byte[] finishCall() {
    byte[] sent = free.toServer;
    free.from(free.server, ringing.branch(sent, inviteBranch).of(call));
    free.from(free.server, answer.branch(sent, inviteBranch).of(call));
    free.from(free.caller, ack.token(sent, token).of(call));
    free.from(free.caller, bye.token(sent, token).of(call));
    free.from(free.server, ended.branch(free.toServer, byeBranch).of(call));
    return free.toCaller;
  }

  private static Template request(
      String method, String branch, String tag, String sequence, String rest) {
    return new Template(
        (method + " sip:service@192.0.2.1:5060 SIP/2.0\n")
            + VIA.formatted(branch + ";rport")
            + "Max-Forwards: 70\n"
            + DIALOG.formatted(tag, sequence)
            + rest);
  }

  private static Template response(String status, String branch, String sequence) {
    return new Template(
        ("SIP/2.0 " + status + "\nVia: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK")
            + "$".repeat(Template.BRANCH_LENGTH)
            + ";rport=5060;rtx-p;oc;oc-algo=\"loss\";received=192.0.2.1\n"
            + VIA.formatted(branch + ";rport=5060;received=192.0.2.7")
            + DIALOG.formatted(";tag=2", sequence)
            + "Contact: <sip:callee@192.0.2.10:5060>\n"
            + END);
  }
}
