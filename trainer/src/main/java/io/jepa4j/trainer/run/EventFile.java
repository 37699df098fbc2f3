package io.jepa4j.trainer.run;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.UnknownFieldSet.Field;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.Map;
import java.util.zip.CRC32C;

/**
 * The scalars that one process logs, in TensorBoard's format: TFRecords that each hold an {@code
 * Event} message.
 */
final class EventFile {
  private static final int WALL_TIME = 1;
  private static final int STEP = 2;
  private static final int FILE_VERSION = 3;
  private static final int SUMMARY = 5;
  private static final int SESSION_LOG = 7;

  private final Path file;

  /**
   * The start of a session tells TensorBoard to drop what earlier files say of this step and later
   * ones.
   */
  EventFile(Path folder, int firstStep) throws IOException {
    file =
        Files.createDirectories(folder)
            .resolve("events.out.tfevents." + Instant.now().toEpochMilli() + ".jepa4j");
    append(0, FILE_VERSION, ByteString.copyFromUtf8("brain.Event:2"));
    append(firstStep, SESSION_LOG, message(Map.of(1, field().addVarint(1))));
  }

  void log(Map<String, Number> line) throws IOException {
    Field.Builder values = field();
    line.forEach(
        (name, value) -> {
          if (!name.equals("step")) {
            Field.Builder tag = field().addLengthDelimited(ByteString.copyFromUtf8(name));
            Field.Builder number = field().addFixed32(Float.floatToIntBits(value.floatValue()));
            values.addLengthDelimited(message(Map.of(1, tag, 2, number)));
          }
        });
    append(requireNonNull(line.get("step")).intValue(), SUMMARY, message(Map.of(1, values)));
  }

  private void append(int step, int kind, ByteString content) throws IOException {
    Field.Builder time =
        field().addFixed64(Double.doubleToLongBits(Instant.now().toEpochMilli() / 1e3));
    Field.Builder body = field().addLengthDelimited(content);
    byte[] event =
        message(Map.of(WALL_TIME, time, STEP, field().addVarint(step), kind, body)).toByteArray();
    ByteBuffer record =
        ByteBuffer.allocate(16 + event.length).order(ByteOrder.LITTLE_ENDIAN).putLong(event.length);
    record
        .putInt(checksum(record.array(), Long.BYTES))
        .put(event)
        .putInt(checksum(event, event.length));
    Files.write(file, record.array(), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }

  private static ByteString message(Map<Integer, Field.Builder> fields) {
    UnknownFieldSet.Builder message = UnknownFieldSet.newBuilder();
    fields.forEach((number, field) -> message.addField(number, field.build()));
    return message.build().toByteString();
  }

  private static Field.Builder field() {
    return Field.newBuilder();
  }

  private static int checksum(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return Integer.rotateRight((int) crc.getValue(), 15) + 0xA282EAD8;
  }
}
