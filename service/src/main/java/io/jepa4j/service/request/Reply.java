package io.jepa4j.service.request;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.ObjectWriter;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Npy;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A reply, written to bytes by the thread that makes it, so that the event loop only has to send.
 *
 * @param <R> the record that describes its JSON form
 */
@SuppressWarnings({"ArrayRecordComponent", "UnusedTypeParameter"})
public record Reply<R>(String contentType, byte[] body) {
  static final String NPY = "application/x-npy";

  private static final ObjectWriter WRITER =
      Json.MAPPER.writer().with(StreamWriteFeature.USE_FAST_DOUBLE_WRITER);

  public static <R> Reply<R> json(R value) {
    try {
      return new Reply<>("application/json", WRITER.writeValueAsBytes(value));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Vectors of one length, as an array whose leading axes have the given sizes. */
  public static <R> Reply<R> npy(List<float[]> vectors, int... leading) {
    int width = vectors.get(0).length;
    byte[] header =
        Npy.header(IntStream.concat(Arrays.stream(leading), IntStream.of(width)).toArray());
    ByteBuffer bytes =
        ByteBuffer.allocate(header.length + 4 * width * vectors.size())
            .order(ByteOrder.LITTLE_ENDIAN);
    vectors.forEach(bytes.put(header).asFloatBuffer()::put);
    return new Reply<>(NPY, bytes.array());
  }
}
