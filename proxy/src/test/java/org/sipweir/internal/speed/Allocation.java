package org.sipweir.internal.speed;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import javax.management.JMException;
import javax.management.ObjectName;

/** Counts the bytes that a step takes of the heap. The least object has 16. */
public final class Allocation {
  private Allocation() {}

  /** What a step allocates, once it has been taken as often before. */
  public static double bytesForEach(int steps, Runnable step) {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    return growth(steps, step, threads::getCurrentThreadAllocatedBytes);
  }

  /** The same for a step that is given something new each time, the making of which is left out. */
  static <T> double bytesForEach(int steps, Supplier<T> make, Consumer<T> step) {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    var inSteps = new AtomicLong();
    Runnable both =
        () -> {
          T made = make.get();
          long before = threads.getCurrentThreadAllocatedBytes();
          step.accept(made);
          inSteps.addAndGet(threads.getCurrentThreadAllocatedBytes() - before);
        };
    return growth(steps, both, inSteps::get);
  }

  /** The part of that which stays alive. */
  static double bytesKeptForEach(int steps, Runnable step) {
    return growth(steps, step, Allocation::liveBytes);
  }

  /** The objects that stay alive, which is what a collection has to copy. */
  static double objectsKeptForEach(int steps, Runnable step) {
    return growth(steps, step, Allocation::liveObjects);
  }

  private static long liveObjects() {
    try {
      var histogram =
          (String)
              ManagementFactory.getPlatformMBeanServer()
                  .invoke(
                      new ObjectName("com.sun.management:type=DiagnosticCommand"),
                      "gcClassHistogram",
                      new Object[] {null},
                      new String[] {String[].class.getName()});
      return Long.parseLong(
          histogram.substring(histogram.lastIndexOf("Total")).split("\\s+", -1)[1]);
    } catch (JMException e) {
      throw new IllegalStateException(e);
    }
  }

  private static long liveBytes() {
    System.gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }

  private static double growth(int steps, Runnable step, LongSupplier bytes) {
    long before = 0;
    for (int i = -steps; i < steps; i++) {
      before = i == 0 ? bytes.getAsLong() : before;
      step.run();
    }
    return (bytes.getAsLong() - before) / (double) steps;
  }
}
