package org.sipweir.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.operate.config.Setting;
import org.sipweir.internal.peers.Loopback;

/** The commands run, check and status, as far as they go without a proxy. */
class CommandsTest {

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '`',
      textBlock =
          """
          run                                    => name a server to protect
          run --backend 192.0.2.1                => --backend: '192.0.2.1' is not udp:, tcp: or tls:
          run --backend udp:a:0                  => not an address that requests can be sent to
          run --backend udp:a --admision off     => did you mean '--admission'?
          stauts                                 => did you mean 'status'?
          run --backend udp:a --t1 1s --t1 2s    => only once
          run --backend udp:a --admin 0.0.0.0:80 => --admin: an address off loopback needs
          run --config none.yaml                 => cannot read none.yaml: no such file or directory
          check                                  => Missing required parameter: 'FILE'
          check src                              => cannot read src: is a directory
          check pom.xml                          => pom.xml line
          ban carrier                            => 'carrier' is not a range
          ban 192.0.2.1 --for 10                 => '10' is not a time with its unit
          ban --for 10m                          => name the range
          unban 192.0.2.0/33                     => the prefix length
          top --count 0                          => --count must be 1 or more
          trace off --user a                     => go with 'trace on'
          reload --config none.yaml              => cannot read none.yaml
          status --admin a:b:c                   => --admin: 'a:b:c' is not HOST:PORT
          """)
  void aMistakeIsOneLineAndStatusTwo(String arguments, String message) {
    Invocation run = Invocation.of(arguments);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).hasLineCount(1).startsWith("sipweir: ").contains(message);
    assertThat(run.out()).isEmpty();
  }

  @Test
  void checkShowsTheFileWithTheFlagsOverIt() {
    Invocation run =
        Invocation.of("check ../etc/sipweir.yaml --oc-offer loss,rate --deny ::1 --deny ::2");
    assertThat(run.status()).isZero();
    assertThat(run.out())
        .isEqualToNormalizingNewlines(
            """
            The configuration is valid.
              backend: udp:127.0.0.1:5080
              oc-offer: loss,rate
              deny: ::1/128 ::2/128
            """);
  }

  @Test
  void helpHasAFlagForEverySetting() {
    Invocation run = Invocation.of("run --help");
    assertThat(run.status()).isZero();
    assertThat(Setting.all())
        .allMatch(setting -> run.out().contains("--" + setting.name() + "=" + setting.label()));
  }

  @Test
  void statusSaysSoWhenNothingRuns() throws Exception {
    Invocation run = Invocation.of("status --admin 127.0.0.1:" + Loopback.freePort());
    assertThat(run.status()).isOne();
    assertThat(run.err()).hasLineCount(1).contains("no status from 127.0.0.1", "refused");
  }
}
