package org.sipweir.internal.net.tls;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/** The PEM files as they were when read, ready for handshakes on either side. Immutable. */
public final class Credentials {
  private static final String[] PROTOCOLS = {"TLSv1.3", "TLSv1.2"};
  private static final int CACHED_SESSIONS = 1024;

  private final Settings.Tls files;
  private final Trust trust;
  private final SSLContext context;

  private Credentials(Settings.Tls files, List<String> backendHosts)
      throws IOException, GeneralSecurityException {
    this.files = files;
    NativeKeys.install();
    KeyManager[] keys = keyManagers(files);

    trust = new Trust(files.backendCa(), files.clientCa(), backendHosts);
    context = SSLContext.getInstance("TLS");
    context.init(keys, new TrustManager[] {trust}, null);
    context.getServerSessionContext().setSessionCacheSize(CACHED_SESSIONS);
    context.getClientSessionContext().setSessionCacheSize(CACHED_SESSIONS);
  }

  /**
   * Reads the files that the settings name. Null if they have no use for TLS.
   *
   * @throws IOException with one line for the operator
   */
  public static @Nullable Credentials load(Settings settings) throws IOException {
    Settings.Tls files = settings.tls();
    for (Settings.Listen listen : settings.listeners()) {
      if (listen.endpoint().transport().isSecure() && files.certificate() == null) {
        throw new IOException("cannot listen on " + listen.endpoint() + " without a certificate");
      }
    }
    if (files.key() != null && files.certificate() == null) {
      throw new IOException("the key " + files.key() + " is given without its certificate");
    }
    if (files.requireClientCertificate() && files.clientCa() == null) {
      throw new IOException("client certificates are required, but no CA is given to check them");
    }
    List<String> backendHosts =
        settings.backends().stream()
            .map(Settings.ConfiguredBackend::endpoint)
            .filter(endpoint -> endpoint.transport() == Transport.TLS)
            .map(Endpoint::host)
            .toList();
    if (backendHosts.isEmpty() && files.equals(Settings.Tls.NONE)) {
      return null;
    }
    try {
      return new Credentials(files, backendHosts);
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot set up TLS: " + e.getMessage(), e);
    }
  }

  /** A value that changes when one of the files does. */
  public static List<Long> stamp(Settings.Tls files) {
    return Stream.of(files.certificate(), files.key(), files.backendCa(), files.clientCa())
        .filter(Objects::nonNull)
        .map(Path::toFile)
        .flatMap(file -> Stream.of(file.lastModified(), file.length()))
        .toList();
  }

  private static KeyManager[] keyManagers(Settings.Tls files)
      throws IOException, GeneralSecurityException {
    Path certificate = files.certificate();
    if (certificate == null) {
      return new KeyManager[0];
    }
    List<X509Certificate> chain = Pem.certificates(certificate);
    Path keyFile = Objects.requireNonNullElse(files.key(), certificate);
    PrivateKey key = Pem.privateKey(keyFile, chain.get(0).getPublicKey());
    char[] noPassword = {};
    var store = KeyStore.getInstance("JKS");
    store.load(null, null);
    store.setKeyEntry("sipweir", key, noPassword, chain.toArray(Certificate[]::new));
    var factory = KeyManagerFactory.getInstance("SunX509");
    factory.init(store, noPassword);
    return factory.getKeyManagers();
  }

  public boolean canAccept() {
    return files.certificate() != null;
  }

  /** For a connection that a peer opened. */
  public SSLEngine accepting() {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setEnabledProtocols(PROTOCOLS);
    if (files.requireClientCertificate()) {
      engine.setNeedClientAuth(true);
    } else {
      engine.setWantClientAuth(files.clientCa() != null);
    }
    return engine;
  }

  /** For a connection to a server that must prove to be {@code host}, a name or an address. */
  public SSLEngine connecting(String host, int port) {
    SSLEngine engine = context.createSSLEngine(host, port);
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(PROTOCOLS);
    // The JDK sends no server name for a host without a dot.
    if (host.matches("[A-Za-z0-9]([-A-Za-z0-9]{0,61}[A-Za-z0-9])?")
        && !NetUtil.isValidIpV4Address(host)) {
      parameters.setServerNames(List.of(new SNIHostName(host)));
    }
    engine.setSSLParameters(parameters);
    return engine;
  }

  /** Who the peer of a finished handshake proved to be. */
  public static Identity identity(SSLSession session) {
    X509Certificate[] chain = chain(session);
    return chain.length == 0 ? Identity.NONE : Identity.of(chain[0]);
  }

  /** Whether the peer of a finished handshake proved to be a configured backend. */
  public boolean isBackend(SSLSession session) {
    X509Certificate[] chain = chain(session);
    return chain.length > 0 && trust.isBackend(chain);
  }

  private static X509Certificate[] chain(SSLSession session) {
    try {
      Certificate[] chain = session.getPeerCertificates();
      return Arrays.copyOf(chain, chain.length, X509Certificate[].class);
    } catch (SSLPeerUnverifiedException e) {
      return new X509Certificate[0];
    }
  }
}
