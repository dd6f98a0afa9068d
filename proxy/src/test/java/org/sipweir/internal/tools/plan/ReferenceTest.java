package org.sipweir.internal.tools.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.sipweir.internal.cli.Invocation;

/** Fixes the flags and JSON keys of every model, with values from solving each system directly. */
class ReferenceTest {
  @TestFactory
  Stream<DynamicTest> everyCaseMatches() throws IOException {
    try (InputStream file = ReferenceTest.class.getResourceAsStream("reference.json")) {
      return new ObjectMapper()
          .readTree(file)
          .valueStream()
          .map(each -> dynamicTest(each.get("note").asText(), () -> check(each)));
    }
  }

  private static void check(JsonNode reference) throws IOException {
    var command = new StringBuilder("model " + reference.get("model").asText());
    reference
        .get("args")
        .forEachEntry((flag, value) -> command.append(" --" + flag + " " + value.asText()));

    JsonNode got = Invocation.json(command.toString());

    JsonNode want = reference.get("expect");
    assertThat(got.size()).isEqualTo(want.size());
    want.forEachEntry((key, value) -> compare(key, got.path(key), value, reference));
  }

  private static void compare(String key, JsonNode got, JsonNode want, JsonNode reference) {
    assertThat(got.getNodeType()).as(key).isEqualTo(want.getNodeType());
    assertThat(got.size()).as(key).isEqualTo(want.size());
    for (int i = 0; i < want.size(); i++) {
      compare(key + "[" + i + "]", got.get(i), want.get(i), reference);
    }
    if (want.isNumber()) {
      double allowed =
          reference.get("atol").asDouble()
              + reference.get("rtol").asDouble() * Math.abs(want.asDouble());
      assertThat(got.asDouble()).as(key).isCloseTo(want.asDouble(), within(allowed));
    }
  }
}
