package org.sipweir.internal.sip.message;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** The small classes that work on bytes, each against the JDK's way of doing the same. */
class BytesTest {
  private final Random random = new Random(11);

  @Test
  void aTextHoldsWhatAStringBuilderWould() {
    var text = new Text();
    var plain = new StringBuilder();
    for (int step = 0; step < 5000; step++) {
      String some = anyOf("ab \u00ff\0", step % 1000 == 0 ? 200_000 : 90);
      int number = random.nextInt(Integer.MAX_VALUE) >> random.nextInt(32);
      long bits = random.nextLong() >> random.nextInt(64);
      if (step % 9 == 0) {
        text.clear();
        plain.setLength(0);
      }
      text.add(some).addNumber(number).add(';').addHex(bits).add(among(some)).addBinary(bits, 2);
      plain.append(some).append(number).append(';').append(HexFormat.of().toHexDigits(bits));
      plain.append(some).append((char) (bits >> 8 & 0xff)).append((char) (bits & 0xff));
      assertThat(text.toString()).isEqualTo(plain.toString());
    }
  }

  @Test
  void base64IsTheJdksAndTakesNoOtherSpelling() {
    Base64.Encoder encoder = Base64.getUrlEncoder().withoutPadding();
    var out = new Text();
    int taken = 0;
    for (int round = 0; round < 20_000; round++) {
      byte[] bytes = new byte[random.nextInt(12)];
      random.nextBytes(bytes);
      Base64Url.encode(Span.of(bytes), out.clear());
      assertThat(out).hasToString(encoder.encodeToString(bytes));

      String text = round % 2 == 0 ? out.toString() : anyOf("AAQgw9-_=+/\u00c1", 7);
      byte[] expected = decodedByJdk(text);
      boolean canonical = expected != null && encoder.encodeToString(expected).equals(text);
      assertThat(Base64Url.decode(among("." + text), 1, 1 + text.length(), out.clear()))
          .as(text)
          .isEqualTo(canonical);
      if (canonical) {
        taken++;
        assertThat(out.span().toBytes()).isEqualTo(expected);
      }
    }
    assertThat(taken).isBetween(10_500, 19_000);
  }

  private static byte[] decodedByJdk(String text) {
    try {
      return Base64.getUrlDecoder().decode(text);
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }

  @Test
  void namesAreFoundAsByAMapThatIgnoresCase() {
    var names = new Names<>("none");
    Map<String, String> plain = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    List<String> stems = List.of("", "Max-Forw", "max-forwards-and");
    for (int i = 0; i < 300; i++) {
      String name = stems.get(i % 3) + "a" + anyOf("aB-", 4);
      if (plain.putIfAbsent(name, name) == null) {
        names.put(name, name);
      }
    }
    int found = 0;
    for (int round = 0; round < 30_000; round++) {
      String stem = stems.get(round % 3);
      String name = (round % 2 == 0 ? stem.toUpperCase(Locale.ROOT) : stem) + anyOf("aAbB-\0!", 5);
      Span span = among(name);
      assertThat(names.find(span.bytes, span.from, span.to))
          .isEqualTo(plain.getOrDefault(name, "none"));
      found += plain.containsKey(name) ? 1 : 0;
    }
    assertThat(found).isGreaterThan(1000);
  }

  @Test
  void spansAreSearchedAndComparedAsStringsAre() {
    for (int round = 0; round < 30_000; round++) {
      String one = anyOf("aaaaaaaaaaaaaaaaa;\0", 20);
      String other = round % 2 == 0 ? one : anyOf("aaaaaaaaaaaaaaaaa;\0", 20);
      int start = random.nextInt(22);
      assertThat(among(one).indexOf(';', start)).isEqualTo(one.indexOf(';', start));
      assertThat(among(one).sameSecret(among(other))).isEqualTo(one.equals(other));
    }
  }

  @Test
  void aSpareKeepsItsTextWhileOthersComeAndGo() {
    var spares = new Spares();
    List<Span> held = new ArrayList<>();
    List<String> plain = new ArrayList<>();
    for (int step = 0; step < 20_000; step++) {
      boolean rising = step / 2500 % 2 == 0;
      if (held.isEmpty() || random.nextInt(4) < (rising ? 3 : 1)) {
        plain.add(step + "x".repeat(random.nextInt(step % 10 == 0 ? 5000 : 600)));
        held.add(spares.copyOf(among(plain.get(plain.size() - 1))));
      } else {
        int index = random.nextInt(held.size());
        assertThat(held.get(index)).hasToString(plain.remove(index));
        spares.giveBack(held.remove(index));
      }
    }
  }

  @Test
  void aViaIsReadAsByCuttingItUp() {
    List<String> pieces =
        List.of(
            ";rport",
            "; RPort = 5",
            ";oc",
            ";oc-algo=\"a;oc,b\"",
            ";ocx=1",
            ";branch=z",
            ";",
            ";=");
    for (int round = 0; round < 5000; round++) {
      var value =
          new StringBuilder(round % 2 == 0 ? "SIP/2.0/UDP h:7" : "SIP / 2.0 / TCP [::1] : 7");
      random.ints(random.nextInt(5), 0, pieces.size()).forEach(i -> value.append(pieces.get(i)));
      Via via = Scanner.rescan(Span.of("A b SIP/2.0\r\nv: " + value + ", x;oc-seq\r\n\r\n")).via();

      Span whole = Span.of(value.toString());
      assertThat(via.host()).hasToString(round % 2 == 0 ? "h" : "::1");
      assertThat(via.portOr(0)).isEqualTo(7);
      assertThat(via.isWellDelimited())
          .isEqualTo(whole.parameters().stream().noneMatch(p -> p.skip(1).before('=').isEmpty()));
      for (Via.Name name : Via.Name.values()) {
        Span plain = whole.parameter(name.name().replace('_', '-'));
        assertThat(String.valueOf(via.parameter(name))).isEqualTo(String.valueOf(plain));
      }
      assertThat(via.allParameters()).hasSize(via.ownParameters() + 1);
    }
  }

  private String anyOf(String alphabet, int most) {
    var text = new StringBuilder();
    random
        .ints(random.nextInt(most), 0, alphabet.length())
        .forEach(i -> text.append(alphabet.charAt(i)));
    return text.toString();
  }

  /** The text in an array with other bytes around it, or with none after it. */
  private Span among(String text) {
    String before = anyOf("a;", 4);
    return Span.of(before + text + anyOf("a;", 10))
        .slice(before.length(), before.length() + text.length());
  }
}
