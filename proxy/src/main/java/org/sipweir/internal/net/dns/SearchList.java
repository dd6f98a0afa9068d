package org.sipweir.internal.net.dns;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The domains that a short name is tried under, as resolv.conf(5) has them.
 *
 * @param dots how many a name needs to be tried as it stands first
 */
record SearchList(List<String> domains, int dots) {
  static final SearchList NONE = new SearchList(List.of(), 1);

  static SearchList read(Path resolvConf) {
    try {
      return parse(Files.readAllLines(resolvConf, StandardCharsets.ISO_8859_1));
    } catch (IOException absent) {
      return NONE;
    }
  }

  static SearchList parse(List<String> lines) {
    List<String> domains = List.of();
    int dots = NONE.dots;
    for (String line : lines) {
      List<String> words = List.of(line.replaceFirst("[#;].*", "").strip().split("\\s+", -1));
      if (words.get(0).matches("search|domain")) {
        domains = words.stream().skip(1).filter(domain -> !domain.equals(".")).toList();
      }
      for (String option : words) {
        if (words.get(0).equals("options") && option.matches("ndots:[0-9]{1,2}")) {
          dots = Integer.parseInt(option.substring("ndots:".length()));
        }
      }
    }
    return new SearchList(domains, dots);
  }

  /** The names to ask for in turn. */
  List<String> candidates(String name) {
    if (name.endsWith(".")) {
      return List.of(name);
    }
    List<String> names = new ArrayList<>(domains.stream().map(each -> name + "." + each).toList());
    names.add(name.chars().filter(c -> c == '.').count() >= dots ? 0 : names.size(), name);
    return names;
  }
}
