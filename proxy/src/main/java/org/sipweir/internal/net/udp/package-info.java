/**
 * Datagrams in and out with no allocation and no pipeline, behind {@link
 * org.sipweir.internal.net.udp.DatagramPort}. Every raw system call and C structure is here.
 */
@NullMarked
package org.sipweir.internal.net.udp;

import org.jspecify.annotations.NullMarked;
