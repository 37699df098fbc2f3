package io.jepa4j.service.exchange;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.SingleThreadEventLoop;
import io.netty.util.concurrent.EventExecutor;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.impl.VertxInternal;
import io.vertx.core.net.impl.ConnectionBase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The one class that reaches into Vert.x's internals, for two things that its API lacks. {@link
 * HttpConnection#close} waits for unsent bytes, which a stalled client never takes. And nothing
 * tells of a connection before its first request's headers are whole, so those have no time limit.
 */
public final class Connections {
  /** Longer than a load balancer keeps an unused connection, so that it is the one to close it. */
  private static final Duration MAX_IDLE = Duration.ofMinutes(30);

  /** Times a connection between its requests. Only its event loop uses it. */
  private static final class HeaderTimer extends ChannelInboundHandlerAdapter {
    int openRequests;
    boolean awaitsHeaders = true;
    boolean multiplexed;
    long since = System.nanoTime();

    static HeaderTimer of(Channel channel) {
      HeaderTimer timer = channel.pipeline().get(HeaderTimer.class);
      if (timer == null) {
        timer = new HeaderTimer();
        channel.pipeline().addFirst(timer);
      }
      return timer;
    }

    /** Bytes between requests begin the next one, but in HTTP/2 they may be just a ping. */
    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
      if (openRequests == 0 && !awaitsHeaders && !multiplexed) {
        awaitsHeaders = true;
        since = System.nanoTime();
      }
      context.fireChannelRead(bytes);
    }

    void count(int change) {
      openRequests += change;
      awaitsHeaders = false;
      since = System.nanoTime();
    }

    boolean hasExpired(Duration forHeaders) {
      Duration limit = awaitsHeaders ? forHeaders : MAX_IDLE;
      return openRequests == 0 && System.nanoTime() - since > limit.toNanos();
    }
  }

  private Connections() {}

  /** From now on, closes each connection that takes longer than this over a request's headers. */
  public static void limitHeaderTime(Vertx vertx, Duration limit) {
    long period = Math.min(1000, limit.toMillis());
    for (EventExecutor executor : ((VertxInternal) vertx).getEventLoopGroup()) {
      SingleThreadEventLoop loop = (SingleThreadEventLoop) executor;
      var unused =
          loop.scheduleWithFixedDelay(
              () -> closeExpired(loop, limit), period, period, TimeUnit.MILLISECONDS);
    }
  }

  /** Keeps a request's connection from being timed until the exchange ends. */
  static void track(Exchange exchange) {
    HttpServerRequest request = exchange.http.request();
    Channel channel = ((ConnectionBase) request.connection()).channel();
    HeaderTimer timer = HeaderTimer.of(channel);
    timer.multiplexed = request.version() == HttpVersion.HTTP_2;
    timer.count(1);
    exchange.whenEnded(() -> channel.eventLoop().execute(() -> timer.count(-1)));
  }

  static void closeNow(HttpConnection connection) {
    var unused = ((ConnectionBase) connection).channelHandlerContext().close();
  }

  private static void closeExpired(SingleThreadEventLoop loop, Duration limit) {
    List<Channel> channels = new ArrayList<>();
    loop.registeredChannelsIterator().forEachRemaining(channels::add);
    for (Channel channel : channels) {
      // Only a connection that was accepted has a parent.
      if (channel.parent() != null && HeaderTimer.of(channel).hasExpired(limit)) {
        var unused = channel.pipeline().firstContext().close();
      }
    }
  }
}
