package org.sipweir.internal.sip.message;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;

/** The scanner, grammar and splicer on arbitrary bytes, alone and in each place of a request. */
class MessageFuzz {
  private static final String[] PARTS = {
    "",
    "INVITE ",
    "sip:a@b",
    " SIP/2.0\r\nVia: ",
    "SIP/2.0/UDP c",
    "\r\nFrom: ",
    "<sip:d@e>",
    "\r\nTo: f:g\r\ni: h\r\nCSeq: 1 INVITE\r\n",
    "\r\n"
  };

  @FuzzTest(maxDuration = "3m")
  void anyBytesAreScannedAndCopiedWhole(byte[] data) {
    check(data);
    for (int place = 0; place < PARTS.length; place += 2) {
      String[] parts = PARTS.clone();
      parts[place] = new String(data, ISO_8859_1);
      check(String.join("", parts).getBytes(ISO_8859_1));
    }
  }

  private static void check(byte[] bytes) {
    SipMessage message = Scanner.scan(bytes, 20);
    var splice = new Splice();
    assertThat(new String(bytes, ISO_8859_1)).contains(splice.of(message).apply().toString());
    Derived.response(splice, message, 400, "Bad", 1);
    assertThat(splice.apply().toString()).endsWith("\r\nContent-Length: 0\r\n\r\n");
    if (message.defect() == null
        && message.isRequest()
        && new SyntaxCheck().check(message, message.requestUri()) == null) {
      splice.of(message).push(Header.VIA).add("x");
      splice.of(Scanner.rescan(splice.apply())).keepValues(Header.VIA, 1, Integer.MAX_VALUE);
      assertThat(splice.apply()).hasToString(message.toString());
    }
  }
}
