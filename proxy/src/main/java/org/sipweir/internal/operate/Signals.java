package org.sipweir.internal.operate;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.slf4j.LoggerFactory;

/**
 * Runs a service by the process's signals. SIGHUP reloads. SIGTERM drains and then stops. SIGINT,
 * or a second SIGTERM, stops at once.
 */
public final class Signals {
  private final CompletableFuture<Daemon> started = new CompletableFuture<>();
  private final CountDownLatch stop = new CountDownLatch(1);
  private final CountDownLatch hurry = new CountDownLatch(1);

  /** Takes the signals over. Each handler gets a thread, so an early SIGHUP can wait its turn. */
  public Signals() {
    on("HUP", () -> reload(started.join()));
    on("TERM", this::terminate);
    on("INT", this::interrupt);
  }

  /** Returns when the service has been told to stop, and has drained. */
  public void serve(Daemon service) throws InterruptedException {
    started.complete(service);
    stop.await();
    service.finishCalls(hurry);
  }

  private synchronized void terminate() {
    (stop.getCount() > 0 ? stop : hurry).countDown();
  }

  private void interrupt() {
    hurry.countDown();
    stop.countDown();
  }

  private static void reload(Daemon service) {
    try {
      service.reload();
    } catch (ConfigurationException e) {
      // The service has logged it, and there is no client to tell.
    }
  }

  /** By reflection, since javac's warning about the JDK's only signal API cannot be suppressed. */
  private static void on(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException e) {
      LoggerFactory.getLogger(Signals.class).warn("SIG{} cannot be handled on this system", name);
    }
  }
}
