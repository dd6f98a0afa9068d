/** Time, averages and checks of arguments, for all the stages. */
@NullMarked
package org.sipweir.control.internal.util;

import org.jspecify.annotations.NullMarked;
