/** Line charts written to PNG files. */
@NullMarked
package org.sipweir.internal.plot;

import org.jspecify.annotations.NullMarked;
