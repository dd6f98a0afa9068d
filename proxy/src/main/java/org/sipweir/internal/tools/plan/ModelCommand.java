package org.sipweir.internal.tools.plan;

import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code sipweir model}, with a subcommand for each model. */
@Command(
    name = "model",
    description = "Solves a queueing model of overload control.",
    synopsisSubcommandLabel = "NAME",
    commandListHeading = "Models:%n",
    footer = "%nFor a model's flags and examples: sipweir model NAME --help",
    modelTransformer = ModelCommand.Models.class)
public final class ModelCommand implements Runnable {
  static final List<Calculator> MODELS =
      List.of(
          new BilevelCalculator(),
          new VacationCalculator(),
          new ThrottleCalculator(),
          new StabilityCalculator(),
          new FluidCalculator(),
          new TransientCalculator(),
          new ErlangCalculator());

  @Spec CommandSpec spec;

  @Override
  public void run() {
    throw new ParameterException(
        spec.commandLine(), "name a model: " + String.join(", ", spec.subcommands().keySet()));
  }

  static final class Models implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec model) {
      for (Calculator calculator : MODELS) {
        var command = new OneModel(calculator);
        String path = "sipweir model " + calculator.name;
        model.addSubcommand(
            calculator.name, command.describe(CommandSpec.forAnnotatedObject(command), path));
      }
      return model;
    }
  }

  static final class OneModel extends CalculatorCommand {
    @Option(
        names = "--time-unit",
        order = 105,
        paramLabel = "NAME",
        description = "The unit that your rates and times share, for labels only. Default: s.")
    String timeUnit = "s";

    OneModel(Calculator calculator) {
      super(calculator);
    }

    @Override
    String timeUnit() {
      return timeUnit;
    }
  }
}
