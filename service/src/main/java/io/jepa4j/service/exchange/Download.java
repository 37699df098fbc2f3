package io.jepa4j.service.exchange;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.Provider;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import org.jboss.resteasy.reactive.server.core.ResteasyReactiveRequestContext;
import org.jboss.resteasy.reactive.server.spi.ResteasyReactiveResourceInfo;
import org.jboss.resteasy.reactive.server.spi.ServerMessageBodyWriter;
import org.jboss.resteasy.reactive.server.spi.ServerRequestContext;

/**
 * Sends a reply no faster than the client reads it. Quarkus's own writer copies it whole into
 * native memory and calls the exchange ended, after which no limit and no drain would know of it.
 */
@Provider
public final class Download implements ServerMessageBodyWriter<byte[]> {
  private static final int SLICE_BYTES = 64 << 10;

  @Override
  public void writeResponse(byte[] body, Type type, ServerRequestContext context) {
    RoutingContext http =
        ((ResteasyReactiveRequestContext) context).serverRequest().unwrap(RoutingContext.class);
    Exchange exchange = Exchange.of(http);
    if (exchange.hasEnded()) {
      return;
    }
    http.response().putHeader(HttpHeaders.CONTENT_LENGTH, Integer.toString(body.length));
    exchange.onEventLoop(
        () -> {
          StallTimer stallTimer =
              new StallTimer(http.vertx(), exchange.limits.stall(), exchange::hangUp);
          exchange.whenEnded(stallTimer::stop);
          if (body.length > SLICE_BYTES) {
            exchange.whenExpired(exchange::hangUp);
          }
          send(exchange, body, 0, stallTimer);
        });
  }

  private static void send(Exchange exchange, byte[] body, int from, StallTimer stallTimer) {
    int length = Math.min(SLICE_BYTES, body.length - from);
    exchange
        .http
        .response()
        .write(Buffer.buffer(length).appendBytes(body, from, length))
        .onSuccess(
            sent -> {
              stallTimer.progress();
              if (from + length == body.length) {
                exchange.http.response().end();
              } else {
                // Through the loop's queue, so that a fast reader takes neither the whole loop nor
                // its stack.
                exchange.onEventLoop(() -> send(exchange, body, from + length, stallTimer));
              }
            });
  }

  @Override
  public boolean isWriteable(
      Class<?> type, Type generic, ResteasyReactiveResourceInfo target, MediaType media) {
    return true;
  }

  @Override
  public boolean isWriteable(
      Class<?> type, Type generic, Annotation[] annotations, MediaType media) {
    return true;
  }

  @Override
  public void writeTo(
      byte[] body,
      Class<?> type,
      Type generic,
      Annotation[] annotations,
      MediaType media,
      MultivaluedMap<String, Object> headers,
      OutputStream out)
      throws IOException {
    out.write(body);
  }
}
