/** SIP messages as bytes: finding boundaries, checking them, and splicing edits in. */
@NullMarked
package org.sipweir.internal.message;

import org.jspecify.annotations.NullMarked;
