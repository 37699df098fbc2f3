package io.jepa4j.core.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.cells.GeneIndex;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Jepa4jException.Kind;
import io.jepa4j.core.input.Preprocessing.Claim;
import io.jepa4j.core.logs.Grammar;
import io.jepa4j.core.logs.LogPreprocessing;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.series.RecordingPreprocessing;
import io.jepa4j.core.series.Scale;
import io.jepa4j.core.storage.Content;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * What the readers of series, cells and logs promise for any input: a result or a clear refusal, in
 * bounded memory.
 */
class TextReadersTest {
  private static final Preprocessing SERIES =
      new RecordingPreprocessing(8, List.of(new Scale("", 0, 1)));
  private static final Preprocessing CELLS =
      new ExpressionPreprocessing(new GeneIndex(List.of("A1", "B2")), 100);
  private static final Preprocessing LOGS =
      LogPreprocessing.of(Grammar.empty(), new Windows.Shape(4, 1, 256), 300);

  private static final Map<Preprocessing, List<String>> SOUND =
      Map.of(
          SERIES,
          List.of(
              """
              time,a,b
              2024-10-27 01:00,1.5,2
              2024-10-27 02:00,2.5,3
              2024-10-27 02:00,3.5,1
              2024-10-27 03:00,4,1
              """,
              "ts;id;x\n1700000000;1;1,5\n1700000060;1;2,5\n1700000180;1;1.234,5\n1700000240;1;7\n",
              "step,x\n0,1\n1,2\n2,3\n4,5\n",
              "[[1, 2], [3, null]]",
              "@classLabel true a\n@data\n1,2,3:4,5,6:a\n"),
          CELLS,
          List.of("cell,A1,B2\nx,1,20.5\n", "gene\tx\nA1\t3\nB2\t4\n", "{\"A1\": 1, \"B2\": 2}"),
          LOGS,
          List.of(
              """
              01/02/24 10:00:00 ERROR [main] shop: Payment failed id=7
              java.io.IOException: x
              \tat a.B.c(B.java:1)
              """,
              "10.0.0.1 - - [01/Mar/2025:10:00:00 +0000] \"GET /cart/7 HTTP/1.1\" 200 512\n",
              "2025-03-01T10:00:00.123456789Z stdout F {\"ts\": 1700000000, \"msg\": \"Cart"
                  + " emptied\"}\n",
              "[{\"__REALTIME_TIMESTAMP\": \"1740823200000000\", \"MESSAGE\": [104, 105]},"
                  + " \"bye\"]"));

  private static final List<String> PIECES =
      List.of(
          ",~;~\t~ ~\n~\r~\"~:~.~-~/~#~[~]~{~}~0~13~99~1e99~1e999~NaN~99999999999999999999~+25:99~Total~é~\u0000~="
              .split("~", -1));

  private static Stream<Preprocessing> readers() {
    return Stream.of(SERIES, CELLS, LOGS);
  }

  @ParameterizedTest
  @MethodSource("readers")
  void damagedInputGivesFiniteNumbersOrARefusalAndAsksForLittleHeap(Preprocessing reader) {
    Random random = new Random(20);
    int answered = 0;
    int trials = 400;
    for (int trial = 0; trial < trials; trial++) {
      List<String> sound = requireNonNull(SOUND.get(reader));
      StringBuilder text =
          new StringBuilder(sound.get(trial % sound.size()).repeat(1 + random.nextInt(5) / 4));
      for (int edit = random.nextInt(5); edit >= 0; edit--) {
        int at = random.nextInt(text.length() + 1);
        text.replace(
            at,
            at + random.nextInt(4),
            random.nextBoolean() ? PIECES.get(random.nextInt(PIECES.size())) : "");
      }
      AtomicLong reserved = new AtomicLong();
      Throwable refusal =
          catchThrowable(
              () ->
                  assertThat(
                          open(reader, text.toString().getBytes(UTF_8), reserved::addAndGet)
                              .input()
                              .data())
                      .doesNotContain(Float.NaN));
      if (refusal == null) {
        answered++;
      } else {
        assertThat(refusal)
            .as("%s", text)
            .isInstanceOf(Jepa4jException.class)
            .hasMessageMatching("(?s).+\\. \\p{Lu}.+\\.");
      }
      assertThat(reserved.get()).as("%s", text).isLessThan(1000L * text.length() + 1000);
    }
    assertThat(answered).isGreaterThan(trials / 5);
  }

  @ParameterizedTest
  @MethodSource("readers")
  void gzipIsClaimedAndReadLikeTheTextInIt(Preprocessing reader) throws IOException {
    byte[] plain = requireNonNull(SOUND.get(reader)).get(0).getBytes(UTF_8);
    for (int nameLength : new int[] {0, 400}) {
      assertThat(reader.claim(gzip(plain, 1, nameLength)))
          .isEqualTo(reader.claim(plain))
          .isEqualTo(Claim.STRONG);
      assertThat(open(reader, gzip(plain, 1, nameLength), bytes -> {}).input().data())
          .isEqualTo(open(reader, plain, bytes -> {}).input().data());
    }
  }

  @ParameterizedTest
  @MethodSource("readers")
  void aGzipIsJudgedAndMeasuredByWhatItHolds(Preprocessing reader) throws IOException {
    assertRefusedWithoutHeap(reader, gzip(new byte[1 << 20], 1024, 9000), Kind.UNKNOWN_FORMAT);
    assertRefusedWithoutHeap(
        reader, gzip(gzip("1\n".getBytes(UTF_8), 1, 400), 1, 0), Kind.UNKNOWN_FORMAT);
    assertRefusedWithoutHeap(
        reader, gzip("1.5,2.5\n".repeat(1 << 17).getBytes(UTF_8), 1024, 400), Kind.TOO_LARGE);
    assertRefusedWithoutHeap(reader, gzip(new byte[0], 50_000, 0), Kind.UNREADABLE);
    assertRefusedWithoutHeap(reader, "%PDF-1.7\n1 0 obj".getBytes(UTF_8), Kind.UNKNOWN_FORMAT);
  }

  @ParameterizedTest
  @MethodSource("readers")
  void aBudgetsRefusalComesThroughUnchanged(Preprocessing reader) {
    Jepa4jException busy = Kind.BUSY.because("no room. Try later.");
    for (String text : requireNonNull(SOUND.get(reader))) {
      assertThatThrownBy(
              () ->
                  open(
                      reader,
                      text.getBytes(UTF_8),
                      bytes -> {
                        throw busy;
                      }))
          .isSameAs(busy);
    }
  }

  @Test
  void aSeriesIsLimitedInCellsAndColumns() {
    assertThat(
            open(SERIES, ("1,".repeat(2047) + "1\n").repeat(3).getBytes(UTF_8), bytes -> {})
                .input()
                .size(1))
        .isEqualTo(8);
    Map.of(
            ("1,".repeat(2048) + "1\n").repeat(3),
            "2,049 columns, and the limit is 2,048",
            "1,2\n".repeat(1_000_001),
            "over 2,000,000 cells",
            "[" + "1,".repeat(2_000_000) + "1]",
            "over 2,000,000 cells",
            "@data\n" + "1:".repeat(2000) + "1,".repeat(2000) + "1",
            "over 2,000,000 cells")
        .forEach(
            (text, words) -> {
              AtomicLong reserved = new AtomicLong();
              assertThatThrownBy(() -> open(SERIES, text.getBytes(UTF_8), reserved::addAndGet))
                  .hasMessageContaining(words);
              assertThat(reserved.get()).isLessThan(1 << 20);
            });
  }

  private static void assertRefusedWithoutHeap(Preprocessing reader, byte[] content, Kind kind) {
    assertThatThrownBy(() -> open(reader, content, bytes -> assertThat(bytes).isZero()))
        .isInstanceOfSatisfying(Jepa4jException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }

  private static DecodedInput open(Preprocessing reader, byte[] content, LongConsumer memory) {
    return reader.open(
        Content.of(content), new InputLimits(1, 1, Integer.MAX_VALUE, null, () -> false, memory));
  }

  /** So many members, of which the first stores a name of this length. */
  private static byte[] gzip(byte[] content, int members, int nameLength) throws IOException {
    ByteArrayOutputStream one = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(one)) {
      out.write(content);
    }
    byte[] member = one.toByteArray();
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    all.write(new byte[] {0x1F, (byte) 0x8B, 8, 8, 1, 1, 1, 1, 2, 3});
    all.write(("n".repeat(nameLength) + "\0").getBytes(UTF_8));
    all.write(member, 10, member.length - 10);
    for (int i = 1; i < members; i++) {
      all.write(member);
    }
    return all.toByteArray();
  }
}
