/**
 * The {@code load} command: drives SIPp against a server, and reports what the server got done. The
 * SIPp scenarios are resources of the same package.
 */
@NullMarked
package org.sipweir.internal.tools.load;

import org.jspecify.annotations.NullMarked;
