/**
 * What sipweir writes down about single requests: the refusal log and the HEP trace. Each has a
 * thread of its own, and loses entries rather than delay a call.
 */
@NullMarked
package org.sipweir.internal.operate.trail;

import org.jspecify.annotations.NullMarked;
