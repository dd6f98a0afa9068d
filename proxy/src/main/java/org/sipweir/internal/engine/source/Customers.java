package org.sipweir.internal.engine.source;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Contract;

/** The {@link Customer}s by address. A source belongs to every range that holds it. Thread-safe. */
public final class Customers {
  private final Customer others = new Customer(Contract.UNNAMED, true);
  private final List<Customer> onlyOthers = List.of(others);
  private Map<String, Customer> byId = Map.of();
  private volatile RangeMap<Customer> byRange = new RangeMap<>();

  /** What {@link #of} gives in each range. All its sources and their calls share the one list. */
  private volatile RangeMap<List<Customer>> allByRange = new RangeMap<>();

  /** Puts these contracts in force. A customer that stays keeps its calls and its counts. */
  public synchronized void set(List<Contract> contracts) {
    Map<String, List<Contract>> grouped =
        contracts.stream()
            .collect(Collectors.groupingBy(Contract::id, LinkedHashMap::new, Collectors.toList()));
    Map<String, Customer> kept = new LinkedHashMap<>();
    var ranges = new RangeMap<Customer>();
    grouped.forEach(
        (id, parts) -> {
          Customer customer = byId.getOrDefault(id, new Customer(id, parts.get(0).name() != null));
          customer.limit(
              parts.stream().mapToInt(Contract::maxCalls).max().orElse(0),
              parts.stream().mapToDouble(Contract::maxRate).max().orElse(0));
          kept.put(id, customer);
          parts.forEach(part -> ranges.put(part.range(), customer));
        });
    var all = new RangeMap<List<Customer>>();
    contracts.forEach(each -> all.put(each.range(), withOneNamed(ranges.around(each.range()))));
    byId = kept;
    allByRange = all;
    byRange = ranges;
  }

  /** An object that is another whenever the contracts are. */
  Object edition() {
    return byRange;
  }

  /** The widest first, and one of them has a name. */
  List<Customer> of(InetAddress source) {
    return Objects.requireNonNullElse(allByRange.narrowest(source), onlyOthers);
  }

  private List<Customer> withOneNamed(List<Customer> found) {
    List<Customer> distinct = new ArrayList<>(new LinkedHashSet<>(found));
    if (distinct.stream().noneMatch(Customer::isNamed)) {
      distinct.add(others);
    }
    return distinct;
  }

  /** The name of the narrowest named range that holds a source, or null. */
  public @Nullable String nameOf(InetAddress source) {
    String name = null;
    for (Customer customer : byRange.around(source)) {
      name = customer.isNamed() ? customer.id() : name;
    }
    return name;
  }

  /** Those that have a name, and last all the others as one. */
  public synchronized List<Customer.Totals> totals() {
    return Stream.concat(byId.values().stream().filter(Customer::isNamed), Stream.of(others))
        .map(Customer::totals)
        .toList();
  }
}
