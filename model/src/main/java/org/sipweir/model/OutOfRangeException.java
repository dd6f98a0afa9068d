package org.sipweir.model;

/**
 * A model was given a parameter outside its range, or a size too large to solve.
 *
 * <p>The message begins with the parameter's name, as the command line spells it, and states the
 * range: {@code mu1 must be a finite number above 0, not -2}.
 */
public final class OutOfRangeException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String parameter;

  OutOfRangeException(String parameter, String range, String value) {
    super(parameter + " must be " + range + ", not " + value);
    this.parameter = parameter;
  }

  /** The name of the parameter at fault, such as {@code vacation-rate}. */
  public String parameter() {
    return parameter;
  }
}
