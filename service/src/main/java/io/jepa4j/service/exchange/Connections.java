package io.jepa4j.service.exchange;

import io.vertx.core.http.HttpConnection;
import io.vertx.core.net.impl.ConnectionBase;

/**
 * The one class that reaches into Vert.x's internals. Its public {@link HttpConnection#close} waits
 * for unsent bytes, which a stalled client never takes.
 */
final class Connections {
  private Connections() {}

  static void closeNow(HttpConnection connection) {
    var unused = ((ConnectionBase) connection).channelHandlerContext().close();
  }
}
