/** The command line. */
@NullMarked
package org.sipweir.internal.cli;

import org.jspecify.annotations.NullMarked;
