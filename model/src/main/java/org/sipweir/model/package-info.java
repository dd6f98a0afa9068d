/** Queueing models of SIP overload control, as pure functions. */
@NullMarked
package org.sipweir.model;

import org.jspecify.annotations.NullMarked;
