package org.sipweir.internal.operate.admin;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.MatchResult;
import org.sipweir.internal.operate.config.Spelling;

/** What a route is told of a request: the parts of its path, and its query. */
record AdminRequest(MatchResult path, Map<String, List<String>> query) {
  /** A client's mistake, which is answered with 400 and this message. */
  static final class Mistake extends RuntimeException {
    private static final long serialVersionUID = 1;

    Mistake(String cause) {
      super(cause);
    }
  }

  /** The path's one variable part. */
  String subject() {
    return path.group(1);
  }

  /** A misspelt {@code for} must not make a ban last for ever. */
  AdminRequest takingOnly(String... names) {
    for (String given : query.keySet()) {
      if (!List.of(names).contains(given)) {
        throw new Mistake(
            "there is no parameter '" + given + "'" + Spelling.hint(given, List.of(names)));
      }
    }
    return this;
  }

  <T> List<T> all(String name, Function<String, T> syntax) {
    return query.getOrDefault(name, List.of()).stream()
        .map(text -> read(name + ": ", text, syntax))
        .toList();
  }

  <T> Optional<T> one(String name, Function<String, T> syntax) {
    List<T> values = all(name, syntax);
    if (values.size() > 1) {
      throw new Mistake("'" + name + "' is given twice");
    }
    return values.stream().findFirst();
  }

  <T> T subject(Function<String, T> syntax) {
    return read("", subject(), syntax);
  }

  private static <T> T read(String prefix, String text, Function<String, T> syntax) {
    try {
      return syntax.apply(text);
    } catch (IllegalArgumentException e) {
      throw new Mistake(prefix + e.getMessage());
    }
  }
}
