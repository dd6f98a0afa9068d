package org.sipweir.control.internal.observe;

/** The round trip of a probe that a server answers as it reads it, and hands to no other thread. */
public record ShallowTrip(long sentAt, long nanos) {}
