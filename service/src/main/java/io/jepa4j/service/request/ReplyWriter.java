package io.jepa4j.service.request;

import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.ObjectWriter;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Npy;
import io.jepa4j.service.exchange.Body;
import io.jepa4j.service.exchange.Exchange;
import io.vertx.core.http.HttpHeaders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Writes one request's reply on the calling thread, which may have to wait for memory. */
public final class ReplyWriter {
  private static final int SMALL_BYTES = 1 << 20;
  private static final String NPY = "application/x-npy";
  private static final ObjectWriter JSON =
      Json.MAPPER.writer().with(StreamWriteFeature.USE_FAST_DOUBLE_WRITER);

  private final Exchange exchange;

  ReplyWriter(Exchange exchange) {
    this.exchange = exchange;
  }

  public boolean wantsNpy() {
    return exchange.header(HttpHeaders.ACCEPT).contains(NPY);
  }

  /** Counts heap that making the reply takes besides its own bytes, until it is written. */
  public void reserve(long bytes) {
    exchange.memory().add(bytes);
  }

  public <R> Reply<R> json(R value) {
    Body body = newBody();
    try {
      JSON.writeValue(body, value);
    } catch (IOException e) {
      throw e.getCause() instanceof Jepa4jException refusal ? refusal : new UncheckedIOException(e);
    }
    return new Reply<>("application/json", body);
  }

  /** Vectors of one length, as an array whose leading axes have the given sizes. */
  public <R> Reply<R> npy(List<float[]> vectors, int... leading) {
    int width = vectors.get(0).length;
    Reply<R> reply =
        bytes(
            NPY,
            Npy.header(IntStream.concat(Arrays.stream(leading), IntStream.of(width)).toArray()));
    ByteBuffer row = ByteBuffer.allocate(Float.BYTES * width).order(ByteOrder.LITTLE_ENDIAN);
    for (float[] vector : vectors) {
      row.asFloatBuffer().put(vector);
      reply.body().write(row.array());
    }
    return reply;
  }

  public <R> Reply<R> bytes(String contentType, byte[] content) {
    Body body = newBody();
    body.write(content);
    return new Reply<>(contentType, body);
  }

  /** A small reply never waits and is never refused, since it may confirm a write. */
  private Body newBody() {
    AtomicLong size = new AtomicLong();
    return new Body(
        bytes -> {
          if (size.addAndGet(bytes) > SMALL_BYTES) {
            reserve(bytes);
          }
        });
  }
}
