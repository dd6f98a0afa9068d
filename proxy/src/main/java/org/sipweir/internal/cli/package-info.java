/**
 * The command tree, the commands that run a proxy or talk to one, and the man page. A new command
 * for operators belongs here.
 */
@NullMarked
package org.sipweir.internal.cli;

import org.jspecify.annotations.NullMarked;
