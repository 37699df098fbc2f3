package io.jepa4j.service.request;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.ObjectWriter;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Npy;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Writes replies to bytes on the calling thread, so that the event loop only has to send them. */
public final class Replies {
  public static final String NPY = "application/x-npy";

  private static final ObjectWriter WRITER =
      Json.MAPPER.writer().with(StreamWriteFeature.USE_FAST_DOUBLE_WRITER);

  private Replies() {}

  public static Response.ResponseBuilder json(Object value) {
    try {
      return Response.ok(WRITER.writeValueAsBytes(value), MediaType.APPLICATION_JSON);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static boolean wantsNpy(RoutingContext http) {
    return requireNonNullElse(http.request().getHeader(HttpHeaders.ACCEPT), "").contains(NPY);
  }

  /** Vectors of one length, as an array whose leading axes have the given sizes. */
  public static Response.ResponseBuilder npy(List<float[]> vectors, int... leading) {
    int width = vectors.get(0).length;
    byte[] header =
        Npy.header(IntStream.concat(Arrays.stream(leading), IntStream.of(width)).toArray());
    ByteBuffer bytes =
        ByteBuffer.allocate(header.length + 4 * width * vectors.size())
            .order(ByteOrder.LITTLE_ENDIAN);
    vectors.forEach(bytes.put(header).asFloatBuffer()::put);
    return Response.ok(bytes.array(), NPY);
  }
}
