package org.sipweir.internal.sip.message;

/**
 * The form of the To tag in a response that sipweir gives itself: this prefix, and a key in hex.
 *
 * <p>The ACK repeats the tag, and goes no further than sipweir. The kernel knows such an ACK by the
 * wave, which no host name, number or Base64 has, and is long enough to be found by a few samples.
 */
public final class OwnTag {
  public static final String WAVE = "-.-.-.-.-.-.-.-";
  public static final String PREFIX = "sw" + WAVE;

  private OwnTag() {}
}
