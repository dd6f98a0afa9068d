/** What the operator has set, checked and immutable. */
@NullMarked
package org.sipweir.internal.settings;

import org.jspecify.annotations.NullMarked;
