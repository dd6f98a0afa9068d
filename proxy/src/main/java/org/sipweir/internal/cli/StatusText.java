package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.sipweir.internal.tools.text.Columns;

/** The status JSON, laid out for a terminal. */
final class StatusText {
  private static final int ROWS_SHOWN = 10;
  private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("MM-dd HH:mm:ss");

  private StatusText() {}

  static String of(JsonNode status, ZoneId zone) {
    return summary(status)
        + "\n\n"
        + totals(status)
        + backends(status.path("backends"))
        + sources(status.path("sources"))
        + events(status.path("events"), zone);
  }

  /** One screen of {@code sipweir top}. */
  static String top(JsonNode all, ZoneId zone) {
    JsonNode status = all.path("status");
    return summary(status)
        + "\n\n"
        + totals(status)
        + table(
            "SOURCE NAME OFFERED/S ADMITTED/S REFUSED/S CALLS FAILED-AUTH SHARE",
            all.path("sources"),
            ROWS_SHOWN,
            source ->
                List.of(
                    source.path("source").asText()
                        + (source.path("banned").asBoolean() ? " (banned)" : ""),
                    source.path("name").asText("-"),
                    whole(source, "offered_per_second"),
                    whole(source, "admitted_per_second"),
                    whole(source, "refused_per_second"),
                    whole(source, "calls"),
                    whole(source, "failed_authentications"),
                    number(source.path("share"), 100, "%.0f%%")))
        + bans(all.path("bans"), ROWS_SHOWN / 2)
        + table(
            "REFUSED SOURCE REASON METHOD TO",
            all.path("refusals"),
            ROWS_SHOWN / 2,
            refused ->
                List.of(
                    time(refused, zone),
                    refused.path("source").asText(),
                    refused.path("reason").asText(),
                    printable(refused.path("method").asText()),
                    printable(refused.path("to").asText())));
  }

  static String bans(JsonNode bans, int most) {
    return table(
        "BANNED UNTIL BY",
        bans,
        most,
        ban ->
            List.of(
                ban.path("range").asText(),
                ban.path("until").asText("unbanned"),
                ban.path("by").asText()));
  }

  /** Text from outside, with nothing left that a terminal would act on. */
  static String printable(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
  }

  private static String summary(JsonNode status) {
    var summary = new StringBuilder(status.path("summary").asText());
    status.path("advice").forEach(advice -> summary.append('\n').append(advice.asText()));
    for (JsonNode backend : status.path("backends")) {
      summary
          .append("\n  ")
          .append(backend.path("name").asText())
          .append("  ")
          .append(backend.path("why").asText());
    }
    return summary.toString();
  }

  private static String time(JsonNode parent, ZoneId zone) {
    return TIME.format(Instant.parse(parent.path("time").asText()).atZone(zone));
  }

  private static String table(
      String headings, JsonNode items, int most, Function<JsonNode, List<String>> row) {
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < Math.min(most, items.size()); i++) {
      rows.add(row.apply(items.get(i)));
    }
    return table(headings, rows);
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
    return table(
        "TIME EVENT",
        events,
        ROWS_SHOWN,
        event -> {
          String about = event.hasNonNull("subject") ? event.path("subject").asText() + ": " : "";
          return List.of(time(event, zone), about + event.path("text").asText());
        });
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
