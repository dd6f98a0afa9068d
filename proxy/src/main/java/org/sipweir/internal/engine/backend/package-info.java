/**
 * The backends as one event loop knows them: by address, and by their place in the control. What
 * sipweir asks a backend, and reads from its answers, belongs here.
 */
@NullMarked
package org.sipweir.internal.engine.backend;

import org.jspecify.annotations.NullMarked;
