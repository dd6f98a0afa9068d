/** What the proxy tells its metrics. */
@NullMarked
package org.sipweir.internal.observe;

import org.jspecify.annotations.NullMarked;
