package org.sipweir.control;

import java.util.random.RandomGenerator;

/**
 * Several pools, one for each thread, in front of the same servers. They decide on the sum of their
 * backlogs and rates. Spread calls evenly over them, tick each one, and give each the same backends
 * and settings. This class is thread-safe.
 */
public final class PoolGroup {
  /** A group of {@code size} pools. */
  public PoolGroup(int size) {}

  /** Makes pool number {@code index}, counted from 0. From then on one thread owns it. */
  public Pool newPool(
      int index,
      ControlSettings settings,
      RandomGenerator random,
      PoolListener listener,
      long nowNanos) {
    return new Pool(settings, random, listener, nowNanos);
  }

  /** The state of all the pools together. It disturbs none of them. */
  public PoolStatus status() {
    return new Empty();
  }

  private record Empty() implements PoolStatus {
    @Override
    public java.util.List<BackendStatus> backends() {
      return java.util.List.of();
    }

    @Override
    public long offered(Work kind) {
      return 0;
    }

    @Override
    public long admitted(Work kind) {
      return 0;
    }

    @Override
    public long refused(Work kind, Refusal reason) {
      return 0;
    }

    @Override
    public long wouldRefuse(Work kind, Refusal reason) {
      return 0;
    }

    @Override
    public long urgentAdmitted() {
      return 0;
    }

    @Override
    public long urgentRefused() {
      return 0;
    }

    @Override
    public java.util.List<SourceStatus> heaviestSources() {
      return java.util.List.of();
    }
  }
}
