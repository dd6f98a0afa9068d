/**
 * The proxy core, which joins SIP to the control. It is told the time, and does no I/O. This folder
 * holds a request's way through it; its subfolders hold what that way consults.
 */
@NullMarked
package org.sipweir.internal.engine;

import org.jspecify.annotations.NullMarked;
