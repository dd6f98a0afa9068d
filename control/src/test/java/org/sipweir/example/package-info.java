/** An application that uses the control library through its public classes alone. */
@NullMarked
package org.sipweir.example;

import org.jspecify.annotations.NullMarked;
