package org.sipweir.internal.sip.message;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Seeded properties of the scanner and the splicer, against messages built from known parts. */
class SpliceTest {
  private static final List<String> SPACES = List.of("", " ", "  ", "\t", "\r\n ", " \r\n\t ");
  private static final List<String> ROUTES =
      List.of(
          "<sip:a;lr>", "\"b, \\\"<\" <sip:b>", "<sip:c,d@e>;x=\"y,z\"", "\u00c3\u00a9 <sip:f>");

  private final Random random = new Random(1);
  private final Splice splice = new Splice();

  /** A request with its headers in any order, case, form and folding. */
  private final class Sample {
    final List<String> lines = new ArrayList<>();
    final List<String> routes = new ArrayList<>();
    final String body;

    Sample() {
      lines.add(line(pick(List.of("Via", "v")), "SIP/2.0/UDP host;branch=z9hG4bK1"));
      lines.add(
          line(
              pick(List.of("From", "f")),
              "\"x;tag=no\" <sip:a@b;tag=no>"
                  + pick(SPACES)
                  + ";"
                  + pick(SPACES)
                  + "TAG"
                  + pick(SPACES)
                  + "=yes"));
      lines.add(line(pick(List.of("To", "t")), "sip:c@d"));
      lines.add(line(pick(List.of("Call-ID", "i")), "id<\"@x"));
      lines.add(line("CSeq", "007 " + pick(SPACES) + "INVITE"));
      for (int i = random.nextInt(6); i > 0; i--) {
        lines.add(
            line(pick(List.of("Routes", "X", "Vi", "0")), noise(30).replaceAll("[\r\n]", "")));
      }
      body = noise(40);
      lines.add(line(pick(List.of("Content-Length", "l")), "" + body.length()));
      Collections.shuffle(lines, random);
      for (int at = 0; at < lines.size(); at += 1 + random.nextInt(8)) {
        List<String> values =
            random.ints(1 + random.nextInt(3), 0, ROUTES.size()).mapToObj(ROUTES::get).toList();
        routes.addAll(values);
        lines.add(at, line("Route", String.join(pick(SPACES) + "," + pick(SPACES), values)));
      }
    }

    String text() {
      return "INVITE sip:c@d SIP/2.0\r\n" + String.join("", lines) + "\r\n" + body;
    }
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String noise(int most) {
    byte[] bytes = new byte[random.nextInt(most)];
    random.nextBytes(bytes);
    return text(bytes);
  }

  private String line(String name, String value) {
    var cased = new StringBuilder();
    name.chars()
        .forEach(
            c ->
                cased.append(
                    (char)
                        (random.nextBoolean()
                            ? Character.toUpperCase(c)
                            : Character.toLowerCase(c))));
    return cased
        + pick(List.of("", " "))
        + ":"
        + pick(SPACES)
        + value
        + pick(List.of("", " "))
        + "\r\n";
  }

  private static String text(byte[] bytes) {
    return new String(bytes, StandardCharsets.ISO_8859_1);
  }

  private static SipMessage scan(String text) {
    return Scanner.rescan(Span.of(text));
  }

  private static List<String> otherThanRoute(SipMessage message) {
    return message.lines.stream()
        .filter(line -> line.header != Header.ROUTE)
        .map(line -> new Span(message.bytes, line.start, line.end).toString())
        .toList();
  }

  @Test
  void scanFindsTheSameFieldsHoweverTheyAreWritten() {
    for (int i = 0; i < 2000; i++) {
      var sample = new Sample();
      SipMessage message = scan("\r\n".repeat(random.nextInt(2)) + sample.text() + noise(5));

      assertThat(message.defect()).as(sample.text()).isNull();
      assertThat(message.callId()).hasToString("id<\"@x");
      assertThat(message.sequence()).isEqualTo(7);
      assertThat(message.tag(Header.FROM)).hasToString("yes");
      assertThat(message.tag(Header.TO).isEmpty()).isTrue();
      assertThat(message.values(Header.ROUTE)).map(Span::toString).isEqualTo(sample.routes);
      assertThat(splice.of(message).apply().toString()).isEqualTo(sample.text());
    }
  }

  @Test
  void aScannerThatIsUsedAgainFindsWhatANewOneDoes() {
    var used = new Scanner();
    byte[] buffer = new byte[20_000];
    for (int i = 0; i < 3000; i++) {
      String whole = new Sample().text() + (i % 100 == 0 ? "x".repeat(10_000) : "");
      String text = i % 3 == 0 ? whole.substring(0, random.nextInt(whole.length())) : whole;
      Span.of(text).copyTo(buffer, 0);

      assertThat(findings(used.scan(buffer, text.length(), 12)))
          .isEqualTo(findings(Scanner.scan(Span.of(text).toBytes(), 12)));
    }
  }

  private static String findings(SipMessage message) {
    Via via = message.via();
    return Arrays.asList(
            message,
            message.defect(),
            message.method(),
            message.requestUri(),
            message.sequence(),
            message.contentLength(),
            message.tag(Header.FROM),
            via.host(),
            via.branch(),
            via.ownParameters(),
            Arrays.stream(Header.values()).map(message::values).toList())
        .toString();
  }

  @Test
  void whatIsNotEditedIsUnchanged() {
    for (int i = 0; i < 2000; i++) {
      var sample = new Sample();
      SipMessage before = scan(sample.text());
      int first = random.nextInt(sample.routes.size() + 1);
      int last = first + random.nextInt(sample.routes.size() - first + 1);

      splice.of(before).keepValues(Header.ROUTE, first, last);
      splice.push(Header.ROUTE).add("<sip:top>");
      splice.add(Header.ROUTE).add("<sip:end>");
      SipMessage after = Scanner.rescan(splice.apply());

      List<String> expected = new ArrayList<>(sample.routes.subList(first, last));
      expected.add(0, "<sip:top>");
      expected.add("<sip:end>");
      assertThat(after.defect()).isNull();
      assertThat(after.values(Header.ROUTE)).map(Span::toString).isEqualTo(expected);
      assertThat(otherThanRoute(after)).isEqualTo(otherThanRoute(before));
      assertThat(after.toString()).endsWith("\r\n\r\n" + sample.body);
    }
  }

  @Test
  void anEmptyLastItemDoesNotTakeItsLineEndWithIt() {
    splice.of(scan("A b SIP/2.0\r\nVia: x,\r\nTo: y\r\n\r\n")).keepValues(Header.VIA, 1, 2);
    assertThat(splice.apply()).hasToString("A b SIP/2.0\r\nVia: \r\nTo: y\r\n\r\n");
  }

  @Test
  void everyTruncationIsADefectAndStillGivesAWellFramedResponse() {
    for (int i = 0; i < 30; i++) {
      String whole = new Sample().text();
      for (int length = 0; length < whole.length(); length++) {
        SipMessage cut = scan(whole.substring(0, length));
        assertThat(cut.defect()).isNotNull();
        Derived.response(splice, cut, 400, "Bad", 1);
        String response = splice.apply().toString();
        assertThat(response)
            .startsWith("SIP/2.0 400 Bad\r\n")
            .endsWith("\r\nContent-Length: 0\r\n\r\n")
            .containsOnlyOnce("\r\n\r\n");
      }
    }
  }

  @Test
  void sipHashMatchesThePapersTestVector() {
    byte[] counting = new byte[16];
    for (int i = 0; i < counting.length; i++) {
      counting[i] = (byte) i;
    }
    assertThat(new SipHash(counting).hash(0x0706050403020100L, new Span(counting, 8, 15)))
        .isEqualTo(0xa129ca6149be45e5L);
  }
}
