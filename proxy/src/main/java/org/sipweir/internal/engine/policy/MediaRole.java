package org.sipweir.internal.engine.policy;

/** What the operator says of a backend and the audio of its calls. */
public enum MediaRole {
  /** Nothing: it is read from the backend's answers. */
  AUTO,
  /** It carries the audio, whatever addresses it gives. */
  SERVER,
  /** It only signals, even if it gives its own address for the audio. */
  NONE
}
