package org.sipweir.control;

/** How a backend's queue behaves, as predicted by the model or as measured. */
public interface Behaviour {
  /** The share of new work that is refused. */
  double newWorkLoss();

  /** The share of admitted calls' requests that meet the limit R, and so have to wait. */
  double admittedLoss();

  /** The mean time that a request waits in the server's queue. */
  double waitSeconds();

  /** How often overload starts. */
  double onsetsPerSecond();
}
