/** What the commands that place or answer calls themselves have in common. */
@NullMarked
package org.sipweir.internal.agent;

import org.jspecify.annotations.NullMarked;
