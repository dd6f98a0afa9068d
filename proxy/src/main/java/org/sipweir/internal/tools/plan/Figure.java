package org.sipweir.internal.tools.plan;

/**
 * One result.
 *
 * @param key its name in JSON and CSV, which must not change
 * @param value NaN if it is undefined
 */
record Figure(String key, double value, Unit unit, String meaning) {}
