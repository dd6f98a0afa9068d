package org.sipweir.internal.net.tls;

import static org.assertj.core.api.Assertions.assertThat;

import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.spec.ECGenParameterSpec;
import javax.crypto.KeyAgreement;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The library's results against the JDK's. */
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class NativeKeysTest {
  @ParameterizedTest
  @ValueSource(strings = {"secp256r1", "secp384r1", "secp521r1"})
  void itSignsAndAgreesAndLeavesVerifyingToTheJdk(String curve) throws GeneralSecurityException {
    NativeKeys.install();
    KeyPair ours = pair(KeyPairGenerator.getInstance("EC"), curve);
    KeyPair theirs = pair(KeyPairGenerator.getInstance("EC", "SunEC"), curve);

    var agreement = KeyAgreement.getInstance("ECDH");
    byte[] secret = secret(agreement, ours, theirs);
    assertThat(agreement.getProvider().getName()).isEqualTo(NativeKeys.NAME);
    assertThat(secret).isEqualTo(secret(KeyAgreement.getInstance("ECDH", "SunEC"), theirs, ours));

    var signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(theirs.getPrivate());
    signer.update(secret);
    var verifier = Signature.getInstance("SHA256withECDSA");
    verifier.initVerify(theirs.getPublic());
    verifier.update(secret);
    assertThat(verifier.verify(signer.sign())).isTrue();
    assertThat(signer.getProvider().getName()).isEqualTo(NativeKeys.NAME);
    assertThat(verifier.getProvider().getName()).isEqualTo("SunEC");
  }

  private static KeyPair pair(KeyPairGenerator generator, String curve)
      throws GeneralSecurityException {
    generator.initialize(new ECGenParameterSpec(curve));
    return generator.generateKeyPair();
  }

  private static byte[] secret(KeyAgreement agreement, KeyPair own, KeyPair other)
      throws GeneralSecurityException {
    agreement.init(own.getPrivate());
    agreement.doPhase(other.getPublic(), true);
    return agreement.generateSecret();
  }
}
