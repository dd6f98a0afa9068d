package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.sipweir.internal.tools.text.Columns;

/** The status JSON, laid out for a terminal. */
final class StatusText {
  private static final int EVENTS_SHOWN = 10;
  private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("MM-dd HH:mm:ss");

  private StatusText() {}

  static String of(JsonNode status, ZoneId zone) {
    var summary = new StringBuilder(status.path("summary").asText());
    status.path("advice").forEach(advice -> summary.append('\n').append(advice.asText()));
    return summary
        + "\n\n"
        + totals(status)
        + backends(status.path("backends"))
        + sources(status.path("sources"))
        + events(status.path("events"), zone);
  }

  private static String totals(JsonNode status) {
    boolean observing = status.path("admission").asText().equals("observe");
    return "New requests a second: %s offered, %s admitted, %s refused%s\n"
            .formatted(
                whole(status, "offered_per_second"),
                whole(status, "admitted_per_second"),
                whole(status, "refused_per_second"),
                observing ? ", " + whole(status, "would_refuse_per_second") + " would be" : "")
        + "Calls up: %s   Connections: %s   Admission: %s   Answered in the last minute: %s\n"
            .formatted(
                whole(status, "calls"),
                whole(status, "connections"),
                status.path("admission").asText(),
                number(status.path("ser"), 100, "%.0f%%"));
  }

  private static String backends(JsonNode backends) {
    List<List<String>> rows = new ArrayList<>();
    for (JsonNode backend : backends) {
      rows.add(
          List.of(
              backend.path("name").asText(),
              backend.path("state").asText(),
              backend.path("mode").asText(),
              whole(backend, "admitted_per_second"),
              whole(backend, "refused_per_second"),
              whole(backend, "completed_per_second"),
              whole(backend, "capacity"),
              whole(backend, "backlog"),
              whole(backend, "low") + "/" + whole(backend, "high") + "/" + whole(backend, "limit"),
              number(backend.path("resend_probability"), 1, "%.2f"),
              whole(backend, "calls") + "/" + whole(backend, "call_limit")));
    }
    return table(
        "BACKEND STATE MODE ADMITTED/S REFUSED/S COMPLETED/S CAPACITY/S BACKLOG L/H/R P CALLS/LIMIT",
        rows);
  }

  private static String sources(JsonNode sources) {
    List<List<String>> rows = new ArrayList<>();
    for (JsonNode source : sources) {
      rows.add(
          List.of(
              source.path("source").asText(),
              whole(source, "offered_per_second"),
              whole(source, "admitted_per_second")));
    }
    return table("SOURCE OFFERED/S ADMITTED/S", rows);
  }

  private static String events(JsonNode events, ZoneId zone) {
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < Math.min(EVENTS_SHOWN, events.size()); i++) {
      JsonNode event = events.get(i);
      String about = event.hasNonNull("subject") ? event.path("subject").asText() + ": " : "";
      Instant time = Instant.parse(event.path("time").asText());
      rows.add(List.of(TIME.format(time.atZone(zone)), about + event.path("text").asText()));
    }
    return table("TIME EVENT", rows);
  }

  private static String table(String headings, List<List<String>> body) {
    if (body.isEmpty()) {
      return "";
    }
    List<List<String>> rows = new ArrayList<>(body);
    rows.add(0, List.of(headings.split(" ")));
    return "\n" + String.join("\n", Columns.align(rows, column -> false)) + "\n";
  }

  private static String whole(JsonNode parent, String key) {
    return number(parent.path(key), 1, "%.0f");
  }

  private static String number(JsonNode value, double scale, String format) {
    return value.isNumber() ? String.format(Locale.ROOT, format, scale * value.asDouble()) : "-";
  }
}
