package org.sipweir.internal.sip.message;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

/** The fast paths give what the plain ones would. */
class ShortcutsTest {
  private static final String[] PIECES = {
    "sip:",
    "sip:",
    "sips:",
    "tel:",
    "@",
    "@",
    ":",
    ";",
    "=",
    "?",
    "%",
    "<",
    ">",
    "\"",
    "[",
    "]",
    "::",
    ".",
    "a",
    "host",
    "#",
    "##",
    "#####",
    "##########",
    " "
  };

  private final Random random = new Random(7);

  @Test
  void aCheckerThatHasSeenOtherDigitsJudgesAsANewOneDoes() {
    var seasoned = new SyntaxCheck();
    int passed = 0;
    for (int round = 0; round < 1500; round++) {
      String shape = "sip:" + pieces(2) + (round % 2 == 0 ? "#@host" : "") + pieces(3);
      for (int copy = 0; copy < 3; copy++) {
        String uri = copy == 0 ? shape.replace('#', '0') : withDigits(shape);
        SipMessage request = request(round % 3 == 0 ? "sip:a" : uri, uri);
        Defect fresh = new SyntaxCheck().check(request, request.requestUri());
        assertThat(seasoned.check(request, request.requestUri())).as(uri).isEqualTo(fresh);
        assertThat(seasoned.sipUri(Span.of(uri))).as(uri).isEqualTo(Grammar.sipUri(Span.of(uri)));
        passed += fresh == null ? 1 : 0;
      }
    }
    assertThat(passed).isBetween(500, 4000);
  }

  @Test
  void aPortOutOfRangeIsNotExcusedByOneInRange() {
    var checker = new SyntaxCheck();
    for (String uri : new String[] {"sip:1@host:%d", "sip:host:%d"}) {
      SipMessage good = request(uri.formatted(10_000), "sip:a");
      SipMessage bad = request(uri.formatted(99_999), "sip:a");
      assertThat(checker.check(good, good.requestUri())).isNull();
      assertThat(checker.check(bad, bad.requestUri())).isEqualTo(Defect.REQUEST_URI);
    }
  }

  @Test
  void searchingByWordsFindsWhatSearchingByBytesDoes() {
    byte[] alphabet = "aaaaaaaaaaaa;:\"\\<>=\0\273".getBytes(ISO_8859_1);
    for (int round = 0; round < 50_000; round++) {
      byte[] bytes = new byte[random.nextInt(40)];
      for (int i = 0; i < bytes.length; i++) {
        bytes[i] = alphabet[random.nextInt(alphabet.length)];
      }
      int to = random.nextInt(bytes.length + 1);
      int from = random.nextInt(to + 1);
      char delimiter = ";<>".charAt(round % 3);
      assertThat(new Span(bytes, from, to).find(delimiter, from))
          .isEqualTo(findByBytes(bytes, from, to, delimiter));
    }
  }

  private static int findByBytes(byte[] bytes, int from, int to, char delimiter) {
    char closer = 0;
    for (int i = from; i < to; i++) {
      if (closer == '"' && bytes[i] == '\\') {
        i++;
      } else if (closer != 0) {
        closer = bytes[i] == closer ? 0 : closer;
      } else if (bytes[i] == delimiter) {
        return i;
      } else if (bytes[i] == '"' || bytes[i] == '<') {
        closer = bytes[i] == '"' ? '"' : '>';
      }
    }
    return closer == 0 ? to : to + 1;
  }

  private String pieces(int most) {
    var text = new StringBuilder();
    for (int i = random.nextInt(most + 1); i > 0; i--) {
      text.append(PIECES[random.nextInt(PIECES.length)]);
    }
    return text.toString();
  }

  private String withDigits(String shape) {
    var text = new StringBuilder();
    shape.chars().forEach(c -> text.append((char) (c == '#' ? '0' + random.nextInt(10) : c)));
    return text.toString();
  }

  private static SipMessage request(String requestUri, String from) {
    String text =
        "OPTIONS %s SIP/2.0\r\nVia: SIP/2.0/UDP a\r\nFrom: <%s>\r\nTo: <sip:a>\r\n\r\n"
            .formatted(requestUri, from);
    return Scanner.scan(text.getBytes(ISO_8859_1), 99);
  }
}
