package org.sipweir.internal.engine.source;

import java.util.List;

/**
 * One call's place among the calls of its source, to be left once through the {@link SourceBook}.
 *
 * @param place in the table of the busiest sources
 * @param customers those that have counted it; a list that their other calls share
 */
public record Seat(long place, List<Customer> customers) {}
