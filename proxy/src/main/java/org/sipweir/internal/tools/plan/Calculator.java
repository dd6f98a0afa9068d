package org.sipweir.internal.tools.plan;

import java.util.List;

/**
 * A question that flags pose and figures answer: one of the models, or the plan. {@link
 * CalculatorCommand} gives every one the same help, errors, sweeps and output formats.
 */
abstract class Calculator {
  final String name;
  final String summary;
  final String details;
  final List<Flag> flags;
  final List<String> examples;

  /**
   * Describes the question.
   *
   * @param name of its command
   * @param summary what it answers, in one line
   * @param details what it assumes, in a paragraph
   * @param examples argument lists for the help, each of which works as it stands
   */
  Calculator(String name, String summary, String details, List<Flag> flags, List<String> examples) {
    this.name = name;
    this.summary = summary;
    this.details = details;
    this.flags = flags;
    this.examples = examples;
  }

  abstract Solution solve(Inputs inputs);
}
