package org.sipweir.internal.net.tls;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A certificate authority in a folder, run with openssl. */
public final class Pki {
  private static final String NEW_EC_KEY = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";

  private final Path folder;

  public Pki(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
    openssl("req -x509 " + NEW_EC_KEY + " -subj /CN=authority -keyout ca.key -out ca.pem");
  }

  public Path authority() {
    return certificate("ca");
  }

  public Path certificate(String name) {
    return folder.resolve(name + ".pem");
  }

  public Path key(String name) {
    return folder.resolve(name + ".key");
  }

  /** Issues a certificate with this common name and, unless empty, these alternative names. */
  public Pki issue(String name, String alternativeNames) throws IOException {
    openssl(
        "req -x509 %s -CA ca.pem -CAkey ca.key -subj /CN=%s -keyout %2$s.key -out %2$s.pem"
                .formatted(NEW_EC_KEY, name)
            + " -addext basicConstraints=CA:FALSE"
            + (alternativeNames.isEmpty() ? "" : " -addext subjectAltName=" + alternativeNames));
    return this;
  }

  public void openssl(String arguments) throws IOException {
    Process process =
        new ProcessBuilder(("openssl " + arguments).split(" "))
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes());
    assertThat(process.onExit().join().exitValue()).as(output).isZero();
  }

  /** A plain JDK peer that trusts {@code trusted} and presents {@code name}, if that is given. */
  public SSLContext peer(String name, Pki trusted) throws IOException, GeneralSecurityException {
    var store = KeyStore.getInstance("JKS");
    store.load(null, null);
    store.setCertificateEntry("ca", Pem.certificates(trusted.authority()).get(0));
    var trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    KeyManager[] keys = null;
    if (!name.isEmpty()) {
      List<? extends Certificate> chain = Pem.certificates(certificate(name));
      store.setKeyEntry(
          name,
          Pem.privateKey(key(name), chain.get(0).getPublicKey()),
          new char[0],
          chain.toArray(Certificate[]::new));
      var factory = KeyManagerFactory.getInstance("SunX509");
      factory.init(store, new char[0]);
      keys = factory.getKeyManagers();
    }
    var context = SSLContext.getInstance("TLS");
    context.init(keys, trust.getTrustManagers(), null);
    return context;
  }
}
