package org.sipweir.control;

/** What has happened at a server, over all pools, since the previous tick. */
final class Deltas {
  private static final Work[] KINDS = Work.values();

  private final Server server;
  private final long[] totals = new long[Count.ALL.length];
  private final long[] changes = new long[Count.ALL.length];
  private long admittedTotal;
  private long refusedTotal;
  private long callsTotal;

  long admitted;
  long refused;
  long calls;

  Deltas(Server server) {
    this.server = server;
  }

  void read() {
    for (Count count : Count.ALL) {
      long total = server.sum(count);
      changes[count.index] = total - totals[count.index];
      totals[count.index] = total;
    }
    admitted = -admittedTotal;
    refused = -refusedTotal;
    for (Work kind : KINDS) {
      admitted += server.admitted(kind);
      refused += server.refused(kind);
    }
    calls = server.admitted(Work.CALL) - callsTotal;
    admittedTotal += admitted;
    refusedTotal += refused;
    callsTotal += calls;
  }

  long of(Count count) {
    return changes[count.index];
  }

  long total(Count count) {
    return totals[count.index];
  }
}
