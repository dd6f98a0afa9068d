package org.sipweir.internal.engine.policy;

import org.jspecify.annotations.Nullable;

/**
 * What the operator has said of a range of sources as a whole.
 *
 * @param name the label of its metrics; ranges with one name are one customer
 * @param maxCalls the most calls in progress that it may have placed, or 0 for any number
 * @param maxRate the most new calls a second, or 0 for any number
 */
public record Contract(AddressRange range, @Nullable String name, int maxCalls, double maxRate) {
  /** The label of all that have no name. */
  public static final String UNNAMED = "other";

  public String id() {
    return name == null ? range.canonical().toString() : name;
  }
}
