package org.sipweir.internal.tools.plan;

import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;

/** {@code sipweir plan}. */
@Command(name = "plan", modelTransformer = PlanCommand.Flags.class)
public final class PlanCommand extends CalculatorCommand {
  PlanCommand() {
    super(new PlanCalculator());
  }

  static final class Flags implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec plan) {
      return ((PlanCommand) plan.userObject()).describe(plan, "sipweir plan");
    }
  }
}
