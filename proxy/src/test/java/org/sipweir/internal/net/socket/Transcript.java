package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntSupplier;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.SipMessage;

/** What a framing makes of a stream, as lines of text. */
final class Transcript implements Framing.Sink {
  private final List<String> lines = new ArrayList<>();

  /** Feeds the stream in pieces of these sizes, and fails if more than so much is ever held. */
  static List<String> of(
      Function<Framing.Sink, Framing> kind,
      byte[] stream,
      IntSupplier sizes,
      ResourceLimits limits,
      int mostHeld) {
    var transcript = new Transcript();
    Framing framing = kind.apply(transcript);
    for (int at = 0; at < stream.length && !framing.isBroken(); ) {
      int size = Math.min(stream.length - at, sizes.getAsInt());
      framing.feed(Arrays.copyOfRange(stream, at, at + size + 1), size, limits);
      at += size;
      if (!framing.isBroken() && framing.heldBytes() > (framing.isInsideMessage() ? mostHeld : 0)) {
        throw new AssertionError("holds " + framing.heldBytes() + " bytes");
      }
    }
    if (framing.isBroken() || framing.isInsideMessage()) {
      transcript.lines.add(framing.isBroken() ? "broken" : "unfinished");
    }
    return transcript.lines;
  }

  @Override
  public void onMessage(SipMessage message) {
    var defect = message.defect();
    lines.add(defect == null ? message.toString() : defect + " " + message.callId());
  }

  @Override
  public void onPing() {
    lines.add("ping");
  }

  @Override
  public void reply(byte[] bytes) {
    lines.add("reply " + new String(bytes, ISO_8859_1));
  }

  @Override
  public void onFault(Counter fault) {
    lines.add(fault.name());
  }
}
