/**
 * The {@code plan} and {@code model} commands: flags in, and tables, JSON, CSV or plots out. Each
 * question is one {@code Calculator}; its mathematics belongs in the model module.
 */
@NullMarked
package org.sipweir.internal.tools.plan;

import org.jspecify.annotations.NullMarked;
