/** The {@code load} command: drives SIPp against a server and reports what the server got done. */
@NullMarked
package org.sipweir.internal.load;

import org.jspecify.annotations.NullMarked;
