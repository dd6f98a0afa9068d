/** Turns flags and the configuration file into settings, and keeps the signing key. */
@NullMarked
package org.sipweir.internal.config;

import org.jspecify.annotations.NullMarked;
