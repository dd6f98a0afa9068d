package org.sipweir.internal.engine;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A SIP message as text, read and written without the code under test. */
record Sip(String text) {
  static Sip of(String... lines) {
    return new Sip(String.join("\r\n", lines) + "\r\nContent-Length: 0\r\n\r\n");
  }

  byte[] bytes() {
    return text.getBytes(StandardCharsets.ISO_8859_1);
  }

  String startLine() {
    return text.substring(0, text.indexOf('\r'));
  }

  /** The method of a request, or the status code of a response. */
  String kind() {
    return startLine().split(" ", -1)[text.startsWith("SIP/2.0") ? 1 : 0];
  }

  List<String> all(String name) {
    return Pattern.compile("(?imd)^" + name + ": *(.*)\r$")
        .matcher(text)
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  String get(String name) {
    return all(name).get(0);
  }

  /** The URI of the first Contact. */
  String contact() {
    return get("Contact").replaceFirst("[^<]*<([^>]*)>.*", "$1");
  }

  Sip withContact(String value) {
    return without("Contact").with("Contact: " + value);
  }

  String branch() {
    Matcher matcher = Pattern.compile("branch=([^;]*)").matcher(get("Via"));
    return matcher.find() ? matcher.group(1) : "";
  }

  Sip replace(String from, String to) {
    if (!text.contains(from)) {
      throw new AssertionError(from + " is not in\n" + text);
    }
    return new Sip(text.replaceFirst(Pattern.quote(from), Matcher.quoteReplacement(to)));
  }

  Sip with(String header) {
    return replace("Content-Length:", header + "\r\nContent-Length:");
  }

  Sip without(String name) {
    return new Sip(text.replaceAll("(?im)^" + name + ":.*\r\n", ""));
  }

  Sip withUri(String uri) {
    return replace(startLine(), kind() + " " + uri + " SIP/2.0");
  }

  /** Adds parameters to the top Via. */
  Sip withVia(String parameters) {
    return replace(get("Via"), get("Via") + parameters);
  }

  Sip withBranch(String suffix) {
    return replace(branch(), branch() + suffix);
  }

  Sip response(int status) {
    return response(status, "callee");
  }

  Sip response(int status, String tag) {
    List<String> lines = new ArrayList<>(List.of("SIP/2.0 " + status + " Reason"));
    for (String name : List.of("Via", "Record-Route", "From", "To", "Call-ID", "CSeq")) {
      for (String value : all(name)) {
        boolean needsTag = name.equals("To") && status > 100 && !value.contains("tag=");
        lines.add(name + ": " + value + (needsTag ? ";tag=" + tag : ""));
      }
    }
    lines.add("Contact: <sip:callee@192.0.2.10:5060>");
    return of(lines.toArray(String[]::new));
  }

  /** The same request under another method, as CANCEL and the ACK for a failure are. */
  Sip as(String method) {
    return replace(get("CSeq"), get("CSeq").replace(kind(), method))
        .replace(kind() + " ", method + " ");
  }

  Sip ack(Sip response) {
    return as("ACK").replace("To: " + get("To"), "To: " + response.get("To"));
  }

  /** The request that the sender of this INVITE sends next in the dialog that a response began. */
  Sip next(String method, int sequence, Sip response) {
    Sip request =
        ack(response)
            .as(method)
            .withBranch(method + sequence)
            .withUri("sip:callee@192.0.2.10:5060")
            .without("Route");
    List<String> routes = new ArrayList<>(response.all("Record-Route"));
    Collections.reverse(routes);
    request = request.replace(request.get("CSeq"), sequence + " " + method);
    return routes.isEmpty() ? request : request.with("Route: " + String.join(", ", routes));
  }

  /** The request that the receiver of this INVITE sends back in the dialog. */
  Sip back(String method, String via) {
    return of(
            method + " " + contact() + " SIP/2.0",
            "Via: " + via + ";branch=z9hG4bKback" + method,
            "From: " + get("To") + ";tag=callee",
            "To: " + get("From"),
            "Call-ID: " + get("Call-ID"),
            "CSeq: 1 " + method)
        .with("Route: " + String.join(",", all("Record-Route")));
  }
}
