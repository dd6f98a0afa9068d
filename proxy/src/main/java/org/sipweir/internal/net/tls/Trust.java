package org.sipweir.internal.net.tls;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/** Which peers a handshake accepts: the JDK checks the chain, and {@link Identity} the name. */
final class Trust extends X509ExtendedTrustManager {
  private final X509ExtendedTrustManager servers;
  private final @Nullable X509ExtendedTrustManager callers;
  private final List<String> backendHosts;

  Trust(@Nullable Path backendCa, @Nullable Path clientCa, List<String> backendHosts)
      throws IOException, GeneralSecurityException {
    this.servers = issuedBy(backendCa);
    this.callers = clientCa == null ? null : issuedBy(clientCa);
    this.backendHosts = backendHosts;
  }

  private static X509ExtendedTrustManager issuedBy(@Nullable Path authorities)
      throws IOException, GeneralSecurityException {
    KeyStore store = null; // the system's
    if (authorities != null) {
      store = KeyStore.getInstance("JKS");
      store.load(null, null);
      for (X509Certificate authority : Pem.certificates(authorities)) {
        store.setCertificateEntry("ca" + store.size(), authority);
      }
    }
    var factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(store);
    return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
  }

  /** Whether a peer that connected to sipweir holds a configured backend's certificate. */
  boolean isBackend(X509Certificate[] chain) {
    if (backendHosts.stream().noneMatch(Identity.of(chain[0])::is)) {
      return false;
    }
    try {
      // As a server's, since backends often connect with a certificate marked for that use alone.
      servers.checkServerTrusted(chain, "UNKNOWN");
      return true;
    } catch (CertificateException e) {
      return false;
    }
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    servers.checkServerTrusted(chain, authType, engine);
    Identity identity = Identity.of(chain[0]);
    if (!identity.is(engine.getPeerHost())) {
      throw new CertificateException(
          "its certificate is for " + identity.hosts() + ", not for " + engine.getPeerHost());
    }
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    checkServerTrusted(chain, authType);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    throw new CertificateException("no name to verify the server against");
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    checkClientTrusted(chain, authType);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    checkClientTrusted(chain, authType);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    if (callers == null) {
      throw new CertificateException("no client certificate was asked for");
    }
    if (!isBackend(chain)) {
      callers.checkClientTrusted(chain, authType);
    }
  }

  /** Names none, so that callers and backends alike present what they have. */
  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }
}
