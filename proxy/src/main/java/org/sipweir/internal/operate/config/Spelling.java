package org.sipweir.internal.operate.config;

import java.util.Collection;
import java.util.Comparator;

/** Guesses what a misspelt word was meant to be. */
public final class Spelling {
  private static final int LONGEST = 64;

  private Spelling() {}

  /** A clause to end a message with, or nothing if no known word is close. */
  public static String hint(String given, Collection<String> known) {
    if (given.length() > LONGEST) {
      return "";
    }
    return known.stream()
        .filter(word -> isClose(given, word))
        .min(Comparator.comparingInt(word -> distance(given, word)))
        .map(word -> "; did you mean '" + word + "'?")
        .orElse("");
  }

  private static boolean isClose(String given, String word) {
    return distance(given, word) <= Math.max(1, word.length() / 3)
        || (given.length() >= 4 && (word.contains(given) || given.startsWith(word)));
  }

  /** Insertions, deletions, replacements and swaps of neighbours (optimal string alignment). */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replace, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
