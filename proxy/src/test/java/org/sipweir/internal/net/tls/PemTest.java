package org.sipweir.internal.net.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.PublicKey;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PemTest {
  @TempDir static Path folder;
  static Pki pki;

  @BeforeAll
  static void issue() throws IOException {
    pki = new Pki(folder).issue("one", "").issue("other", "");
  }

  @ParameterizedTest
  @CsvSource({
    "genrsa -traditional -out k.key 2048, RSA PRIVATE KEY, RSA",
    "genrsa -out k.key 2048, PRIVATE KEY, RSA",
    "ecparam -genkey -name prime256v1 -out k.key, EC PRIVATE KEY, EC",
    "ecparam -genkey -name secp521r1 -noout -out k.key, EC PRIVATE KEY, EC",
    "genpkey -algorithm ed25519 -out k.key, PRIVATE KEY, EdDSA"
  })
  void readsKeysAsOpensslWritesThem(String command, String label, String algorithm)
      throws IOException {
    pki.openssl(command);
    pki.openssl("req -x509 -key k.key -subj /CN=k -out k.pem");
    assertThat(pki.key("k")).content().contains("BEGIN " + label);
    assertThat(Pem.privateKey(pki.key("k"), certified("k")).getAlgorithm()).isEqualTo(algorithm);
  }

  @Test
  void readsKeyAndChainFromOneFileSavedOnWindows() throws IOException {
    String all =
        Files.readString(pki.key("one"))
            + "a comment\n"
            + Files.readString(pki.certificate("one"))
            + Files.readString(pki.authority());
    Path file = folder.resolve("all.pem");
    Files.writeString(file, all.replace("\n", "\r\n"), StandardCharsets.UTF_16);
    PrivateKey expected = Pem.privateKey(pki.key("one"), certified("one"));
    assertThat(Pem.certificates(file)).hasSize(2);
    assertThat(Pem.privateKey(file, certified("one"))).isEqualTo(expected);
  }

  @Test
  void saysWhatIsWrongWithAFile() throws IOException {
    pki.openssl("pkey -in one.key -aes128 -passout pass:secret -out locked.key");
    pki.openssl("ec -in one.key -aes128 -passout pass:secret -out old.key");
    Files.writeString(
        pki.certificate("cut"), "-----BEGIN CERTIFICATE-----\nMIIB\n-----END CERTIFICATE-----\n");
    assertKeyRefused(pki.key("other"), "does not belong to the certificate");
    assertKeyRefused(pki.key("locked"), "is encrypted");
    assertKeyRefused(pki.key("old"), "is encrypted");
    assertKeyRefused(pki.key("absent"), "no such file");
    assertKeyRefused(pki.certificate("one"), "has no PEM block");
    assertThatIOException()
        .isThrownBy(() -> Pem.certificates(pki.certificate("cut")))
        .withMessageEndingWith("cut.pem is damaged");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "''                                   | named         | true",
        "DNS:a.test                           | named         | false",
        "DNS:a.test                           | A.Test.       | true",
        "DNS:a.test                           | b.a.test      | false",
        "DNS:*.a.test                         | b.a.test      | false",
        "URI:sip:a.test,DNS:b.test            | a.test        | true",
        "URI:sip:a.test,DNS:b.test            | b.test        | false",
        "URI:sip:a.test:5061;transport=tls    | a.test        | true",
        "URI:sip:alice@a.test                 | a.test        | false",
        "URI:https://a.test,DNS:b.test        | b.test        | true",
        "IP:127.0.0.1                         | 127.0.0.1     | true",
        "IP:127.0.0.1                         | 127.0.0.2     | false",
        "IP:::1                               | ::1           | true"
      })
  void identityFollowsRfc5922(String alternativeNames, String host, boolean matches)
      throws IOException {
    pki.issue("named", alternativeNames);
    Identity identity = Identity.of(Pem.certificates(pki.certificate("named")).get(0));
    assertThat(identity.is(host)).isEqualTo(matches);
  }

  private static void assertKeyRefused(Path key, String reason) {
    assertThatIOException()
        .isThrownBy(() -> Pem.privateKey(key, certified("one")))
        .withMessageContaining(key.toString())
        .withMessageContaining(reason);
  }

  private static PublicKey certified(String name) throws IOException {
    return Pem.certificates(pki.certificate(name)).get(0).getPublicKey();
  }
}
