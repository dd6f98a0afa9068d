package org.sipweir.internal.tools.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import gov.nist.javax.sip.message.MessageExt;
import java.io.IOException;
import java.text.ParseException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import javax.sip.RequestEvent;
import javax.sip.SipException;
import javax.sip.header.ToHeader;
import javax.sip.message.Request;
import javax.sip.message.Response;
import org.sipweir.internal.tools.agent.UserAgent;
import org.slf4j.LoggerFactory;

/**
 * A server with one worker, which takes a fixed time over each request and answers every call. Like
 * most servers it cannot tell a retransmission from an original until it has paid for it.
 */
final class SlowServer extends UserAgent {
  private static final int INVITE_MS = 15;
  private static final int OTHER_MS = 5;

  /** Calls a second, each an INVITE, an ACK and a BYE. */
  static final int CAPACITY = 1000 / (INVITE_MS + 2 * OTHER_MS);

  private record Queued(Request request, long nanos) {}

  /** Stands for the socket buffer, and like it drops what does not fit. */
  private final BlockingQueue<Queued> queue = new ArrayBlockingQueue<>(2000);

  private final Thread worker = new Thread(this::work, "demo-server");

  SlowServer() throws IOException {
    super(false);
    listen();
    worker.start();
  }

  @Override
  public void processRequest(RequestEvent event) {
    queue.offer(new Queued(event.getRequest(), System.nanoTime()));
  }

  private void work() {
    long freeNanos = System.nanoTime();
    try {
      while (true) {
        Queued next = queue.take();
        boolean invite = next.request().getMethod().equals(Request.INVITE);
        // Working to a schedule keeps the capacity the same on a busy machine, where sleeps
        // overrun.
        freeNanos += Math.max(0, next.nanos() - freeNanos);
        freeNanos += MILLISECONDS.toNanos(invite ? INVITE_MS : OTHER_MS);
        NANOSECONDS.sleep(freeNanos - System.nanoTime());
        if (!next.request().getMethod().equals(Request.ACK)) {
          answer(next.request());
        }
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  private void answer(Request request) {
    try {
      Response ok = MESSAGES.createResponse(Response.OK, request);
      ToHeader to = (ToHeader) ((MessageExt) ok).getToHeader().clone();
      to.setTag("server");
      ok.setHeader(to);
      ok.setHeader(HEADERS.createContactHeader(address("callee", port)));
      provider.sendResponse(ok);
    } catch (ParseException | SipException failure) {
      LoggerFactory.getLogger(SlowServer.class).warn("the demo's server could not answer", failure);
    }
  }

  @Override
  public void close() {
    worker.interrupt();
    try {
      worker.join();
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
    super.close();
  }
}
