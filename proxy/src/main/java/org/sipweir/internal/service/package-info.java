/** The life of a running sipweir: proxy and admin port, reload and shutdown. */
@NullMarked
package org.sipweir.internal.service;

import org.jspecify.annotations.NullMarked;
