/** The admin port: metrics, the status page, health checks, reload and drain. */
@NullMarked
package org.sipweir.internal.admin;

import org.jspecify.annotations.NullMarked;
