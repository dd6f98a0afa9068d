package org.sipweir.internal.net.tls;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.Security;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Has the private-key arithmetic of handshakes done by AWS-LC, which is several times as fast as
 * Java 17's. The protocol, the checks of peers' signatures and certificates, and the operator's
 * security policy all stay the JDK's. So does any key that the library does not take.
 */
final class NativeKeys extends Provider {
  static final String NAME = "sipweir-native-keys";

  private static final long serialVersionUID = 1;
  private static final List<String> SIGNATURES =
      List.of(
          "RSASSA-PSS",
          "SHA256withRSA",
          "SHA384withRSA",
          "SHA512withRSA",
          "SHA256withECDSA",
          "SHA384withECDSA",
          "SHA512withECDSA");

  private static boolean tried;

  private NativeKeys(Provider library) {
    super(NAME, "1", "private-key operations by " + library.getName());
    SIGNATURES.forEach(algorithm -> lend(library.getService("Signature", algorithm)));
    lend(library.getService("KeyPairGenerator", "EC"));
    lend(library.getService("KeyAgreement", "ECDH"));
  }

  /** Takes effect for the whole process, where the library loads and passes its self-tests. */
  static synchronized void install() {
    if (!tried && isWanted()) {
      tried = true;
      try {
        AmazonCorrettoCryptoProvider.INSTANCE.assertHealthy();
        insertBeforeTheJdks(new NativeKeys(AmazonCorrettoCryptoProvider.INSTANCE));
      } catch (RuntimeException | LinkageError unusable) {
        // As with musl, or a temporary folder that may not hold programs.
        LoggerFactory.getLogger(NativeKeys.class)
            .warn(
                "native cryptography cannot be used here; Java's own makes TLS handshakes slower");
      }
    }
  }

  private static boolean isWanted() {
    return System.getProperty("os.name").equals("Linux")
        && System.getProperty("os.arch").equals("amd64")
        && !Boolean.getBoolean("sipweir.noNativeKeys");
  }

  /** A provider that the operator has put before those, as for FIPS, stays first. */
  private static void insertBeforeTheJdks(Provider provider) {
    Provider[] all = Security.getProviders();
    for (int i = 0; i < all.length; i++) {
      if (List.of("SunRsaSign", "SunEC").contains(all[i].getName())) {
        Security.insertProviderAt(provider, i + 1);
        return;
      }
    }
  }

  private void lend(Service lent) {
    putService(
        new Service(this, lent.getType(), lent.getAlgorithm(), lent.getClassName(), null, null) {
          @Override
          public Object newInstance(@Nullable Object parameter) throws NoSuchAlgorithmException {
            return lent.newInstance(parameter);
          }

          @Override
          public boolean supportsParameter(Object key) {
            return key instanceof PrivateKey;
          }
        });
  }
}
