/**
 * The operator's settings as checked, immutable values, and how they apply to a source or request.
 * Who is heard, trusted, urgent or limited belongs here; reading flags and files does not.
 */
@NullMarked
package org.sipweir.internal.engine.policy;

import org.jspecify.annotations.NullMarked;
