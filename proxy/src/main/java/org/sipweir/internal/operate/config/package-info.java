/**
 * Turns flags and the YAML file into settings, and keeps the signing key. A new setting starts as a
 * row of {@code SettingTable}.
 */
@NullMarked
package org.sipweir.internal.operate.config;

import org.jspecify.annotations.NullMarked;
