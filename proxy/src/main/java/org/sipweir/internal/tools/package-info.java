/**
 * The commands that are no part of a proxy: demo, load, plan and model. A running proxy loads
 * nothing from here.
 */
@NullMarked
package org.sipweir.internal.tools;

import org.jspecify.annotations.NullMarked;
