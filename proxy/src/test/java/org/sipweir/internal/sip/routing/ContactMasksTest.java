package org.sipweir.internal.sip.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Face;
import org.sipweir.internal.sip.transport.Transport;

class ContactMasksTest {
  private static final ContactMasks MASKS =
      new ContactMasks(new Signer("k".repeat(32).getBytes(StandardCharsets.US_ASCII)));
  private static final Stay MASK =
      new Stay(
          Span.of("sw1token"),
          new Face(new Endpoint(Transport.UDP, "192.0.2.1", 5060), "192.0.2.1:5060"));
  private static final List<String> PIECES =
      List.of(
          ";ob",
          ";transport=TCP",
          ";maddr=10.0.0.1",
          ";x=%20",
          ";sw=a.b.c",
          ";",
          ";lr",
          ";pn-prid=A:b/c");

  /** Computed from the documented layout by another implementation. Registrars hold such URIs. */
  @Test
  void layoutIsFixed() {
    String stored =
        "sip:200@192.0.2.1:5060;sw=sw1token.c2lwOjE5Mi4xNjguNy4yMDt0cmFuc3BvcnQ9dGNw.46f4d0b38dcf3c41;ob";
    String own = "sip:200@192.168.7.20;transport=tcp;ob";
    assertThat(MASKS.masked(Span.of(own), MASK)).hasToString(stored);
    assertComesBack(own);
  }

  @Test
  void anyContactComesBackWithItsParametersHoweverOftenItIsMasked() {
    var random = new Random(5);
    for (int round = 0; round < 2000; round++) {
      var uri = new StringBuilder(pick(random, "sip:", "sips:", "SIP:"));
      uri.append(
          pick(random, "", "200@", "+1;npdi;transport=x@", "a:secret@", "a?b@", "\"@", "<@"));
      uri.append(pick(random, "10.0.0.1", "[2001:db8::1]:5070", "x7.invalid"));
      random.ints(random.nextInt(5), 0, PIECES.size()).forEach(i -> uri.append(PIECES.get(i)));
      assertComesBack(uri + pick(random, "", "?Subject=x"));
    }
  }

  @Test
  void noTextPassesForAMaskOrBringsALineEndIntoAMessage() {
    var random = new Random(6);
    for (int round = 0; round < 5000; round++) {
      var hidden = new StringBuilder("sip:h");
      random.ints(random.nextInt(4), 0, 128).forEach(c -> hidden.append((char) c));
      assertHarmless(hidden.toString(), Long.toHexString(random.nextLong()));
    }
  }

  static void assertHarmless(String hidden, String seal) {
    String encoded =
        Base64.getUrlEncoder()
            .withoutPadding()
            .encodeToString(hidden.getBytes(StandardCharsets.ISO_8859_1));
    var original = MASKS.unmasked(Span.of("sip:a@192.0.2.1;sw=sw1token." + encoded + "." + seal));
    if (original != null) {
      assertThat(original.sealed()).isFalse();
      assertThat(original.uri().toString()).matches("(?i)sips?:a@[!-~&&[^<>\"@?]]*");
    }
  }

  /** Parameters that say how to reach it come back side by side, and all else in place. */
  static void assertComesBack(String own) {
    Span masked = MASKS.masked(Span.of(own), MASK);
    if (masked == null) {
      return;
    }
    String once = masked.toString();
    var outer = MASKS.unmasked(MASKS.masked(Span.of(once), MASK).copy());
    assertThat(outer.uri()).hasToString(once);
    var inner = MASKS.unmasked(outer.uri());
    assertThat(inner.sealed()).isTrue();
    assertThat(inner.token()).hasToString("sw1token");
    assertThat(inner.uri().toString().split("[;?]", -1))
        .containsExactlyInAnyOrder(own.split("[;?]", -1));
    if (own.split("(?i);(transport|maddr|sw)=", -1).length <= 2) {
      assertThat(inner.uri()).hasToString(own);
    }
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
