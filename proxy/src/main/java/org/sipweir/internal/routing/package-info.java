/** Where a request goes, and the edits that RFC 3261 section 16.6 makes to it on the way. */
@NullMarked
package org.sipweir.internal.routing;

import org.jspecify.annotations.NullMarked;
