package org.sipweir.control;

/** Whether a server carries an answered call's audio, from the least likely to the most. */
public enum Media {
  /** It does not: there is no session description, or the server is only a proxy. */
  NONE,
  /** It may: the server is one end of the call, but names another address for the audio. */
  ELSEWHERE,
  /**
   * It does: the server is one end of the call and of its audio, as Asterisk and FreeSWITCH are.
   */
  SERVER
}
