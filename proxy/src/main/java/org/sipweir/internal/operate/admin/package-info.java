/**
 * The admin port: its HTTP server, routes, tokens and JSON. The status page's files are resources
 * of the same package.
 */
@NullMarked
package org.sipweir.internal.operate.admin;

import org.jspecify.annotations.NullMarked;
