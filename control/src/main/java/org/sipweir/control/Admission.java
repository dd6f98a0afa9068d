package org.sipweir.control;

/** The verdict on new work: the {@link Backend} that takes it, or a {@link Refusal}. */
public sealed interface Admission permits Backend, Refusal {}
