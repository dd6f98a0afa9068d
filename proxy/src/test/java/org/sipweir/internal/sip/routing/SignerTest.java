package org.sipweir.internal.sip.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Transport;

class SignerTest {
  /** Computed from the documented layout by another HMAC implementation. Must always verify. */
  private static final String SIGNED =
      "sw1AQIAB5xAECABDbgAAAAAAAAAAAAAAAEAAAgTxATAAAIKBgGGfzv73f6sqw";

  private static final Span CALL = Span.of("call");
  private static final Token TOKEN =
      new Token(
          Token.Reach.FLOW,
          new Token.Side(Transport.TLS, (short) 7, new InetSocketAddress("2001:db8::1", 40000)),
          new Token.Side(Transport.UDP, (short) 8, new InetSocketAddress("192.0.2.10", 5060)));

  private final Signer signer = new Signer("k".repeat(32).getBytes(StandardCharsets.US_ASCII));

  @Test
  void layoutIsFixed() {
    assertThat(signer.sign(TOKEN, CALL)).hasToString(SIGNED);
    assertThat(signer.verify(Span.of(SIGNED), CALL, Span.EMPTY)).isEqualTo(TOKEN);
    assertThat(Token.Reach.values())
        .extracting(Enum::name)
        .startsWith("REGISTRATION", "FLOW", "HOST", "URI");
    assertThat(Transport.values())
        .extracting(Enum::name)
        .startsWith("UDP", "TCP", "TLS", "WS", "WSS");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noChangedOrShortenedTokenPasses(boolean remembered) {
    Span known = remembered ? signer.sign(TOKEN, CALL) : Span.EMPTY;
    assertThat(signer.verify(Span.of(SIGNED), CALL, known)).isEqualTo(TOKEN);
    for (int at = 3; at < SIGNED.length(); at++) {
      assertThat(signer.verify(Span.of(SIGNED.substring(0, at)), CALL, known)).isNull();
      for (char c = '!'; c <= '~'; c++) {
        if (c != SIGNED.charAt(at)) {
          assertThat(
                  signer.verify(
                      Span.of(SIGNED.substring(0, at) + c + SIGNED.substring(at + 1)), CALL, known))
              .isNull();
        }
      }
    }
    assertThat(signer.verify(Span.of(SIGNED), Span.of("other"), Span.EMPTY)).isNull();
  }
}
