package org.sipweir.internal.net.udp;

import com.sun.jna.FunctionMapper;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.util.Locale;
import java.util.Map;

/**
 * The system calls that Netty does not offer, or not without allocating for each datagram, bound by
 * JNA. On the packet path pointers are passed as numbers, since JNA converts no primitive. For
 * 64-bit Linux only.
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
    FunctionMapper snakeCase =
        (library, method) -> method.getName().replaceAll("[A-Z]", "_$0").toLowerCase(Locale.ROOT);
    Native.register(
        Libc.class, NativeLibrary.getProcess(Map.of(Library.OPTION_FUNCTION_MAPPER, snakeCase)));
  }

  private Libc() {}

  static native int recvmmsg(int socket, long headers, int count, int flags, long timeout);

  static native int sendmmsg(int socket, long headers, int count, int flags);

  static native int schedGetscheduler(int thread);

  static native int schedSetscheduler(int thread, int policy, int[] priority);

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
