package org.sipweir.internal.tools.plan;

import java.util.List;

/** A question that flags pose and figures answer: one of the models, or the plan. */
interface Calculator {
  /** The name of its command. */
  String name();

  /** What it answers, in one line. */
  String summary();

  /** What it assumes, in a paragraph. */
  String details();

  List<Flag> flags();

  /** Argument lists for the help, each of which works as it stands. */
  List<String> examples();

  Solution solve(Inputs inputs);
}
