/**
 * A message as bytes: finding its boundaries, reading its values and splicing edits in. A new
 * header or method that sipweir must recognise starts here.
 */
@NullMarked
package org.sipweir.internal.sip.message;

import org.jspecify.annotations.NullMarked;
