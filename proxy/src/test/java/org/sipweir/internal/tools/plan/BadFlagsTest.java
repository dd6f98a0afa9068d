package org.sipweir.internal.tools.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.sipweir.internal.cli.Invocation;

class BadFlagsTest {
  static Stream<Calculator> calculators() {
    return Stream.concat(ModelCommand.MODELS.stream(), Stream.of(new PlanCalculator()));
  }

  @ParameterizedTest
  @MethodSource("calculators")
  void everyFlagRefusesWhatIsNotAFiniteNumberAndStatesItsRange(Calculator calculator) {
    for (Flag flag : calculator.flags) {
      String slowdown = calculator.name.equals("fluid") ? "--slow-mu 1 --slow-until 1 " : "";
      for (String value : new String[] {"NaN", "-Infinity", "1e999"}) {
        Invocation run = Invocation.of(example(calculator, slowdown + flag.option() + " " + value));

        assertThat(run.status()).as("%s %s", flag.option(), value).isEqualTo(2);
        assertThat(run.err()).startsWith("sipweir: " + flag.option()).contains(flag.range(), value);
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          bilevel   | --lambda1 -1            | --lambda1 must be a finite number, 0 or more, not -1
          bilevel   | --lambda1 0 --lambda2 0 | --lambda2 must be above 0 when lambda1 is 0
          bilevel   | --mu2 0                 | --mu2 must be a finite number above 0
          bilevel   | --mu2 1e-200            | --mu2 must be at least 1e-100 times the fastest
          bilevel   | --low 0                 | --low must be at least 1
          bilevel   | --low 2.5               | --low must be a whole number
          bilevel   | --low 30                | --high must be above low (30)
          bilevel   | --limit 30              | --limit must be above high (30)
          bilevel   | --high 5000 --limit 6000 | --high must be at most 250
          bilevel   | --limit 2000000000      | --limit must be at most 1000000
          bilevel   | --limit 99999999999     | --limit must be a whole number, above high, at most 1000000
          bilevel   | --plot unused.png       | --plot needs --sweep
          bilevel   | --json --csv            | --json and --csv
          bilevel   | --sweep mu=1,2          | --sweep must name one of lambda1,
          bilevel   | --sweep mu1             | --sweep must be FLAG=FROM:TO:STEP
          bilevel   | --sweep mu1=1:2         | --sweep must be FLAG=FROM:TO:STEP
          bilevel   | --sweep mu1=1:2:0       | --sweep must have FROM at most TO, and a STEP above 0
          bilevel   | --sweep mu1=1:1e300:1   | --sweep must have at most 10000 values
          bilevel   | --sweep low=1:5:0.5     | --low must be a whole number
          bilevel   | --limit 999 --sweep high=200:300:1 | --high must be at most 250
          vacation  | --vacation-rate 0       | --vacation-rate must be a finite number above 0
          vacation  | --limit 10              | --limit must be above low (10)
          vacation  | --limit 2000000000      | --limit must be at most 1000000
          throttle  | --throttle 1.1          | --throttle must be from 0 to 1
          throttle  | --rho 2                 | --throttle must be above 1 - 1/rho (0.5)
          throttle  | --abate 63              | --onset must be at least abate (63)
          throttle  | --onset 1000000         | --onset must be at most 20000
          throttle  | --service erlang:0      | --service must be erlang:K with K at least 1
          stability | --t1 0                  | --t1 must be a finite number above 0
          fluid     | --slot 0.3              | --slot must be t1 (0.5) divided by a whole number
          fluid     | --slot 1e12             | --slot must be t1 (0.5) divided by a whole number
          fluid     | --duration 1e300        | --duration must be at most 10000000 slots
          fluid     | --q0 -1                 | --q0 must be a finite number, 0 or more
          fluid     | --slow-mu 5             | --slow-mu and --slow-until must be given together
          fluid     | --q-min 500             | --q-min must be below q-max (500)
          fluid     | --weight 0              | --weight must be above 0 and at most 1
          transient | --rates 1               | --rates must be a list of 2 to 100 numbers
          transient | --rates 0,1             | --rates must be a list that starts above 0
          transient | --rates 1,-1            | --rates must be finite numbers, 0 or more
          transient | --sources 99 --rates 3,2,1 | --sources must be at most 98 with 3 rates
          transient | --buffer 40             | --buffer must be above onset (40)
          transient | --start-queue 25        | --start-queue must be from 26 to 50
          transient | --start-congested false | --start-queue must be from 0 to 40
          transient | --start-throttled 11    | --start-throttled must be from 0 to 10
          transient | --sources 4000 --arrivals 100000 | --arrivals must be at most 9997
          transient | --sources 4000 --buffer 100000 | --buffer must be at most 2499
          erlang    | --lambda -1             | --lambda must be a finite number, 0 or more
          erlang    | --mu 0                  | --mu must be a finite number above 0
          erlang    | --low 0                 | --low must be from 1 to 500
          erlang    | --low 501               | --low must be from 1 to 500
          erlang    | --high 0                | --high must be from 1 to 1000000
          erlang    | --high 1000001          | --high must be from 1 to 1000000
          plan      | --call-limit 100        | --call-limit and --call-length must be given together
          plan      | --call-length 90s       | --call-limit and --call-length must be given together
          plan      | --call-limit 0 --call-length 90s | --call-limit must be a whole number, from 1 to 1000000
          plan      | --call-limit 1000001 --call-length 90s | --call-limit must be a whole number, from 1 to 1000000
          plan      | --call-limit 100 --call-length 0s | --call-length must be a time such as 200ms or 1.5s, from 1ms to 86400s
          plan      | --call-limit 100 --call-length 90 | --call-length must be a time such as
          plan      | --capacity 0            | --capacity must be a number, from 0.001
          plan      | --in-dialog-share 50    | --in-dialog-share must be a number, from 0 to 0.99
          plan      | --delay-target 200      | --delay-target must be a time such as 200ms
          plan      | --delay-target 31s      | --delay-target must be a time such as 200ms or 1.5s, from 1ms to 30s
          plan      | --slow-capacity 1001    | --slow-capacity must be a number, from 0 to capacity
          """)
  void aMistakeGetsOneLineThatNamesTheFlag(String name, String flags, String message) {
    Calculator calculator = calculators().filter(c -> c.name.equals(name)).findAny().orElseThrow();

    Invocation run = Invocation.of(example(calculator, flags));

    assertThat(run.err()).startsWith("sipweir: " + message).hasLineCount(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.status()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          model                   | name a model: bilevel, vacation
          model stability --mu 10 | missing --lambda, --t1
          """)
  void whatIsMissingIsListed(String command, String message) {
    assertThat(Invocation.of(command).err()).startsWith("sipweir: " + message);
  }

  /** The calculator's first example, with some flags replaced or added. */
  private static String example(Calculator calculator, String changes) {
    String command = calculator.examples.get(0).replaceAll("--plot \\S+", "");
    for (String change : changes.split(" (?=--)", -1)) {
      command =
          command.replaceAll(change.split(" ", -1)[0] + "( [^-]\\S*)?( |$)", "") + " " + change;
    }
    return (calculator instanceof PlanCalculator ? "" : "model ") + calculator.name + " " + command;
  }
}
