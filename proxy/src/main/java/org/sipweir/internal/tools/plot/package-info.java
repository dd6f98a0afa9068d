/** Line charts in PNG files, drawn by JFreeChart. What to draw is each command's own business. */
@NullMarked
package org.sipweir.internal.tools.plot;

import org.jspecify.annotations.NullMarked;
