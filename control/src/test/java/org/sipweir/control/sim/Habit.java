package org.sipweir.control.sim;

import java.util.function.Consumer;

/** Ways in which real servers differ, alone and combined. */
enum Habit {
  PLAIN(server -> {}),
  FAR(server -> server.roundTrip = 0.12),
  VERY_FAR(server -> server.roundTrip = 0.3),
  FAR_ENDS(server -> server.farEnd = 0.45),
  LOSSY(server -> server.loss = 0.1),
  EARLY(server -> server.earlyTrying = true),
  TIMED(server -> server.timedTrying = true),
  RINGING(
      server -> {
        server.ringMin = 0.3;
        server.ringMax = 1.5;
      }),
  STEADY_RINGING(
      server -> {
        server.ringMin = 1;
        server.ringMax = 1;
      }),
  JITTERY(server -> server.jitter = 0.2),
  MANY_QUEUES(server -> server.queues = 31),
  QUICK_OPTIONS(server -> server.optionsSkipQueue = true),
  NO_OPTIONS(server -> server.ignoresOptions = true),
  QUICK_BYES(server -> server.byesSkipQueue = true);

  private final Consumer<SimServer> change;

  Habit(Consumer<SimServer> change) {
    this.change = change;
  }

  /** Gives the server the habits of a list such as {@code "FAR+EARLY"}. */
  static void give(SimServer server, String habits) {
    for (String name : habits.split("\\+")) {
      valueOf(name).change.accept(server);
    }
  }
}
