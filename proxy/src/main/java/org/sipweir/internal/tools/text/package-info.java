/**
 * Numbers and tables as text, the same in every locale. Only what several commands print alike
 * belongs here.
 */
@NullMarked
package org.sipweir.internal.tools.text;

import org.jspecify.annotations.NullMarked;
