package io.jepa4j.trainer.run;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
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
 * One sitting's scalars, in TensorBoard's format: TFRecords that each hold an {@code Event}
 * message.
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
    append(
        firstStep,
        SESSION_LOG,
        UnknownFieldSet.newBuilder()
            .addField(1, field().addVarint(1).build())
            .build()
            .toByteString());
  }

  void log(Map<String, Number> line) throws IOException {
    UnknownFieldSet.Field.Builder values = field();
    line.forEach(
        (name, value) -> {
          if (!name.equals("step")) {
            values.addLengthDelimited(
                UnknownFieldSet.newBuilder()
                    .addField(1, field().addLengthDelimited(ByteString.copyFromUtf8(name)).build())
                    .addField(
                        2, field().addFixed32(Float.floatToIntBits(value.floatValue())).build())
                    .build()
                    .toByteString());
          }
        });
    append(
        requireNonNull(line.get("step")).intValue(),
        SUMMARY,
        UnknownFieldSet.newBuilder().addField(1, values.build()).build().toByteString());
  }

  private void append(int step, int kind, ByteString content) throws IOException {
    byte[] event =
        UnknownFieldSet.newBuilder()
            .addField(
                WALL_TIME,
                field()
                    .addFixed64(Double.doubleToLongBits(Instant.now().toEpochMilli() / 1e3))
                    .build())
            .addField(STEP, field().addVarint(step).build())
            .addField(kind, field().addLengthDelimited(content).build())
            .build()
            .toByteArray();
    ByteBuffer record =
        ByteBuffer.allocate(16 + event.length).order(ByteOrder.LITTLE_ENDIAN).putLong(event.length);
    record
        .putInt(checksum(record.array(), Long.BYTES))
        .put(event)
        .putInt(checksum(event, event.length));
    Files.write(file, record.array(), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
  }

  private static UnknownFieldSet.Field.Builder field() {
    return UnknownFieldSet.Field.newBuilder();
  }

  private static int checksum(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return Integer.rotateRight((int) crc.getValue(), 15) + 0xA282EAD8;
  }
}
