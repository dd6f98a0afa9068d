/** Overload-control decisions. Time and randomness are passed in. */
@NullMarked
package org.sipweir.control;

import org.jspecify.annotations.NullMarked;
