package org.sipweir.internal.net.tls;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;

/**
 * Who a certificate says its holder is, by RFC 5922 section 7: the hosts of its {@code sip:} URIs,
 * failing those its DNS names, and its common name only if it has no alternative names at all.
 * Wildcards match nothing. Its IP addresses count too, for servers that are given by address.
 */
public record Identity(Set<String> hosts) {
  public static final Identity NONE = new Identity(Set.of());

  private static final int DNS = 2;
  private static final int URI = 6;
  private static final int IP = 7;

  static Identity of(X509Certificate certificate) {
    try {
      Collection<List<?>> names = certificate.getSubjectAlternativeNames();
      Set<String> hosts = new TreeSet<>();
      if (names == null) {
        for (Rdn part : new LdapName(certificate.getSubjectX500Principal().getName()).getRdns()) {
          if (part.getType().equalsIgnoreCase("CN")) {
            hosts.add(canonical(part.getValue().toString()));
          }
        }
        return new Identity(hosts);
      }
      for (String uri : ofType(names, URI)) {
        if (uri.startsWith("sip:") && !uri.contains("@")) {
          hosts.add(canonical(uri.substring(4).replaceFirst("(:[0-9]+)?([;?].*)?$", "")));
        }
      }
      if (hosts.isEmpty()) {
        hosts.addAll(ofType(names, DNS));
      }
      hosts.addAll(ofType(names, IP));
      return new Identity(hosts);
    } catch (CertificateParsingException | InvalidNameException e) {
      return NONE;
    }
  }

  public boolean is(String host) {
    return hosts.contains(canonical(host));
  }

  private static List<String> ofType(Collection<List<?>> names, int type) {
    return names.stream()
        .filter(name -> name.get(0).equals(type))
        .map(name -> canonical(name.get(1).toString()))
        .toList();
  }

  private static String canonical(String host) {
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(host);
    if (address != null) {
      return NetUtil.toAddressString(address);
    }
    return host.substring(0, host.length() - (host.endsWith(".") ? 1 : 0)).toLowerCase(Locale.ROOT);
  }
}
