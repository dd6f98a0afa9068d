package org.sipweir.internal.observe;

/** Hears what happens. Called from every event loop on the packet path, so it must be cheap. */
public interface Observer {
  void count(Tally tally);

  /** The observer of one backend. Asked for once per event loop when the backend is added. */
  BackendObserver backend(String name);

  /** Something that an operator should read, such as a change of regime. Already rate-limited. */
  void event(String backend, String sentence);
}
