package io.jepa4j.core.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

class LogPreprocessingTest {
  private static final LogPreprocessing LOGS =
      LogPreprocessing.of(
          LogParser.learn(LogSource.of(Sessions.text(120)), List.of(), Duration.ofMinutes(5))
              .grammar(),
          new Windows.Shape(4, 1, 256),
          300);
  private static final String OPENED = "2025-03-01 10:00:00 INFO Opened ticket=11111111 shard=1";
  private static final String OTHER = "2025-03-01 10:00:01 INFO Stalled ticket=22222222 shard=1";
  private static final String CLOSED = "2025-03-01 10:00:02 INFO Closed ticket=11111111 shard=2";

  private static DecodedInput open(byte[] bytes) {
    return LOGS.open(Content.of(bytes), InputLimits.LOCAL);
  }

  private static float[] input(String text) {
    return open(text.getBytes(UTF_8)).input().data();
  }

  @Test
  void anInputIsItsLatestLineAmidItsOwnStream() {
    assertThat(input(String.join("\n", OPENED, OTHER, CLOSED)))
        .isEqualTo(input(OPENED + "\n" + CLOSED))
        .isNotEqualTo(input(CLOSED));
  }

  @Test
  void aListAndAGzippedFileAreTheSameLines() throws IOException {
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(zipped)) {
      out.write((OPENED + "\r\n" + CLOSED).getBytes(UTF_8));
    }

    assertThat(open(zipped.toByteArray()).input().data())
        .isEqualTo(
            input(
                Json.MAPPER.writeValueAsString(List.of(OPENED, CLOSED)).replaceAll("\\[\\s+", "[")))
        .isEqualTo(input(OPENED + "\n" + CLOSED));
  }

  @Test
  void claimsLogsButNotProseOrSeries() {
    assertThat(
            Stream.of(OPENED, "The night train left late.", "date,load\n2016-07-01 00:00:00,5.8")
                .map(text -> LOGS.claim(text.getBytes(UTF_8))))
        .containsExactly(
            Preprocessing.Claim.STRONG, Preprocessing.Claim.WEAK, Preprocessing.Claim.WEAK);
  }

  @Test
  void refusesNothingAndTooMuch() {
    assertThatThrownBy(() -> input("[]")).hasMessageContaining("no log lines");
    assertThatThrownBy(() -> input("a\n".repeat(50_001))).hasMessageContaining("in parts");
  }
}
