package org.sipweir.internal.operate.admin;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;

import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import org.slf4j.LoggerFactory;

/** Answers the first request of a connection, and then closes it. */
@SuppressWarnings("FutureReturnValueIgnored") // every path ends by closing the connection
final class Exchange extends SimpleChannelInboundHandler<FullHttpRequest> {
  private final AdminRoutes routes;
  private boolean answered;

  Exchange(AdminRoutes routes) {
    this.routes = routes;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
    if (answered) {
      return;
    }
    answered = true;
    if (request.decoderResult().isFailure()) {
      send(context, Reply.text(BAD_REQUEST, "the request is malformed or too large"));
    } else {
      routes
          .respond(request)
          .exceptionally(Exchange::failure)
          .thenAcceptAsync(response -> send(context, response), context.executor());
    }
  }

  /** A client that resets its connection is not worth a log line. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }

  private static void send(ChannelHandlerContext context, FullHttpResponse response) {
    context.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
  }

  private static FullHttpResponse failure(Throwable cause) {
    LoggerFactory.getLogger(Exchange.class).error("an admin request failed", cause);
    return Reply.text(INTERNAL_SERVER_ERROR, "internal error; see sipweir's log");
  }
}
