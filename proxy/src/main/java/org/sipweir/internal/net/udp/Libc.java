package org.sipweir.internal.net.udp;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;

/**
 * The system calls that Netty does not offer without allocating for each datagram, bound by JNA.
 * Pointers are passed as numbers, since JNA converts no primitive. For 64-bit Linux only.
 */
final class Libc {
  static final int EINTR = 4;
  static final int EBADF = 9;
  static final int EAGAIN = 11;
  static final int ENOBUFS = 105;
  static final int ECONNREFUSED = 111;

  static final int SOL_SOCKET = 1;

  static {
    // Unless it is told better, JNA runs ldconfig to find libraries, and unpacks itself at home.
    System.getProperties().putIfAbsent("jna.platform.library.path", "");
    System.getProperties().putIfAbsent("jna.tmpdir", System.getProperty("java.io.tmpdir"));
    Native.register(Libc.class, NativeLibrary.getProcess());
  }

  private Libc() {}

  static native int recvmmsg(int socket, long headers, int count, int flags, long timeout);

  static native int sendmmsg(int socket, long headers, int count, int flags);

  /** Of this thread's last call. */
  static int errno() {
    return Native.getLastError();
  }

  /** A call that is allowed complains of the bad socket; a seccomp profile answers otherwise. */
  static boolean allowsBatches() {
    return recvmmsg(-1, 0, 0, 0, 0) < 0
        && errno() == EBADF
        && sendmmsg(-1, 0, 0, 0) < 0
        && errno() == EBADF;
  }
}
