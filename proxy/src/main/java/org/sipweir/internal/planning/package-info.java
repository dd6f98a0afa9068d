/**
 * The {@code model} and {@code plan} commands.
 *
 * <p>Each is a {@code Calculator}: flags in, figures out. {@code CalculatorCommand} gives every one
 * the same help, errors, sweeps and output formats.
 */
@NullMarked
package org.sipweir.internal.planning;

import org.jspecify.annotations.NullMarked;
