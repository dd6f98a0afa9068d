package org.sipweir.internal.operate.config;

import static org.sipweir.internal.operate.config.ValueSyntax.require;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Contract;
import org.sipweir.internal.engine.policy.SourceRules;

/** The forms of what is said about sources, in the settings and to the admin port alike. */
public final class SourceSyntax {
  private static final List<String> ATTRIBUTES = List.of("weight", "name", "max-calls", "max-rate");

  /**
   * One value of the setting {@code source}.
   *
   * @param weight null if it leaves that to a wider range
   */
  record Described(Contract contract, @Nullable Double weight) {
    boolean isOnlyAWeight() {
      return contract.name() == null && contract.maxCalls() == 0 && contract.maxRate() == 0;
    }
  }

  static final ValueSyntax<Described> SOURCE =
      new ValueSyntax<>("RANGE,NAME=VALUE", SourceSyntax::source, SourceSyntax::written);
  static final ValueSyntax<Duration> BAN_TIME =
      ValueSyntax.duration(Duration.ofSeconds(1), Duration.ofDays(366));
  static final ValueSyntax<String> USER =
      ValueSyntax.text(
          "USER", "[!-~&&[^@:<>\"]]{1,128}", "the user part of a SIP address, such as 201");

  private static final ValueSyntax<Duration> WINDOW =
      ValueSyntax.duration(Duration.ofSeconds(1), Duration.ofHours(24));
  private static final ValueSyntax<String> NAME =
      ValueSyntax.text(
          "NAME",
          "(?!" + Contract.UNNAMED + "$)[A-Za-z0-9][A-Za-z0-9_.-]{0,62}",
          "a name of letters, digits, dots, dashes and underscores, other than '"
              + Contract.UNNAMED
              + "'");

  static final ValueSyntax<Optional<SourceRules.Rate>> BAN_AFTER =
      new ValueSyntax<>(
          "N/TIME|off",
          text -> text.matches("(?i)off|false") ? Optional.empty() : Optional.of(rate(text)),
          given ->
              given
                  .map(rate -> rate.count() + "/" + WINDOW.write().apply(rate.within()))
                  .orElse("off"));

  private SourceSyntax() {}

  /** Reads how long a ban lasts, or throws an IllegalArgumentException that says why not. */
  public static Duration banTime(String text) {
    return BAN_TIME.read().apply(text);
  }

  /** Reads a user to trace, or throws likewise. */
  public static String user(String text) {
    return USER.read().apply(text);
  }

  private static SourceRules.Rate rate(String text) {
    String[] parts = text.split(" */ *", -1);
    require(parts.length == 2, text, "a count in a time, such as 20/1m, or off");
    return new SourceRules.Rate(
        ValueSyntax.whole(2, 1000).read().apply(parts[0]), WINDOW.read().apply(parts[1]));
  }

  private static Described source(String text) {
    Map<String, String> parts = AddressSyntax.split(text, ATTRIBUTES);
    require(parts.size() > 1, text, "a range with a weight, name or limit: 192.0.2.0/24,weight=3");
    String name = parts.get("name");
    String weight = parts.get("weight");
    String calls = parts.get("max-calls");
    String rate = parts.get("max-rate");
    return new Described(
        new Contract(
            AddressRange.parse(parts.getOrDefault("", "")),
            name == null ? null : NAME.read().apply(name),
            calls == null ? 0 : ValueSyntax.whole(1, 1_000_000_000).read().apply(calls),
            rate == null ? 0 : ValueSyntax.RATE.read().apply(rate)),
        weight == null ? null : ValueSyntax.WEIGHT.read().apply(weight));
  }

  private static String written(Described source) {
    Contract contract = source.contract();
    Double weight = source.weight();
    return contract.range()
        + (weight == null ? "" : ",weight=" + ValueSyntax.WEIGHT.write().apply(weight))
        + (contract.name() == null ? "" : ",name=" + contract.name())
        + (contract.maxCalls() == 0 ? "" : ",max-calls=" + contract.maxCalls())
        + (contract.maxRate() == 0
            ? ""
            : ",max-rate=" + ValueSyntax.RATE.write().apply(contract.maxRate()));
  }
}
