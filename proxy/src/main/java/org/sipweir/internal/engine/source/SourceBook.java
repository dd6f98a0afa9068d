package org.sipweir.internal.engine.source;

/** All that the event loops know of sources together. Each part is thread-safe. */
public final class SourceBook {
  public final Bans bans = new Bans();
  public final Customers customers = new Customers();
  public final BusiestSources table;
  final Challenges challenges = new Challenges();
  final Guessers guessers = new Guessers();

  public SourceBook(long secret) {
    table = new BusiestSources(secret);
  }

  public void leave(Seat seat) {
    for (int i = 0; i < seat.customers().size(); i++) {
      seat.customers().get(i).leave();
    }
    table.onCallGone(seat.place());
  }
}
