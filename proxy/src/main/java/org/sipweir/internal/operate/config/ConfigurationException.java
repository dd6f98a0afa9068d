package org.sipweir.internal.operate.config;

/** Something that the operator must put right. The message is one line: where, and why. */
public final class ConfigurationException extends Exception {
  public ConfigurationException(String message) {
    super(message.replaceAll("[\\p{Cntrl}\\u0085\\u2028\\u2029]+", " "));
  }
}
