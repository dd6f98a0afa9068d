/** Writes the man page and shell completion from the command tree, when the packages are built. */
@NullMarked
package org.sipweir.internal.manual;

import org.jspecify.annotations.NullMarked;
