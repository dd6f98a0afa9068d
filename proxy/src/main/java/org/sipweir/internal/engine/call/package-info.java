/**
 * What is remembered of a call between its transactions: its backend and its dialogs. The count of
 * calls in progress is kept true here.
 */
@NullMarked
package org.sipweir.internal.engine.call;

import org.jspecify.annotations.NullMarked;
