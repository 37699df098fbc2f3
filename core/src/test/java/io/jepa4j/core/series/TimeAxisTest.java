package io.jepa4j.core.series;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.table.TextFile;
import java.time.DayOfWeek;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables whose rows are not simply one step each, in order. The load at step n is 100.5 + n. */
class TimeAxisTest {
  private static final LocalDateTime MONDAY = LocalDateTime.of(2024, 1, 1, 0, 0);
  private static final long EPOCH = MONDAY.toEpochSecond(ZoneOffset.UTC);

  @ParameterizedTest
  @CsvSource({"ts,1", "recorded,1000", "k,1000000", "__time,1000000000"})
  void epochTimesUnderAnyNameOrderTheRows(String name, long unit) {
    List<String> rows = rows(60, n -> load(n) + "," + (EPOCH + 600L * n) * unit);
    Collections.swap(rows, 7, 40);
    assertSteps(read("load," + name, rows), 60);
  }

  @Test
  void epochTimesBesideTheirDatesAreNoChannel() {
    assertSteps(
        read(
            "at,x,load",
            rows(30, n -> MONDAY.plusHours(n) + "," + (EPOCH + 3600L * n) + "," + load(n))),
        30);
  }

  @Test
  void largeReadingsAreNoTimes() {
    Random random = new Random(0);
    List<String> rows =
        rows(
            60,
            n ->
                load(n)
                    + ","
                    + (EPOCH + 1000L * n + random.nextInt(900))
                    + ","
                    + (EPOCH + random.nextInt(9999)));
    assertThat(read("load,bytes,volume", rows).names()).containsExactly("load", "bytes", "volume");
  }

  @ParameterizedTest
  @CsvSource({"q,%d,0", "where,north %d,0", "q,%d,2", "where,x%d,20", "sensor_id,%d,1200"})
  void severalSeriesInOneColumnAreRefusedByTheNameOfTheirId(
      String name, String id, int secondsApart) {
    List<String> rows =
        rows(
            90,
            n ->
                MONDAY.plusHours(n % 30).plusSeconds((long) n / 30 * secondsApart)
                    + ","
                    + id.formatted(n / 30)
                    + ","
                    + load(n));
    assertThatThrownBy(() -> read("time," + name + ",load", rows))
        .hasMessageContaining("column 2, \"" + name + "\"");
  }

  @Test
  void aStepCounterMayAlsoRunThroughSeveralSeries() {
    assertThatThrownBy(
            () -> read("unit,step,load", rows(90, n -> n / 30 + "," + n % 30 + "," + load(n))))
        .hasMessageContaining("\"unit\"");
  }

  @Test
  void statesWeekdaysAndHoursAreNoIds() {
    Random random = new Random(0);
    List<String> days =
        rows(
            70,
            n ->
                MONDAY.plusDays(n)
                    + ","
                    + n % 7
                    + ","
                    + (random.nextBoolean() ? "wet," : "dry,")
                    + load(n));
    assertThat(read("date,dow,sky,load", days).names()).containsExactly("dow", "load");
    List<String> hours =
        rows(72, n -> MONDAY.plusHours(n).toLocalDate() + "," + n % 24 + "," + load(n));
    assertSteps(read("date,hour,load", hours).select(1), 72);
  }

  @ParameterizedTest
  @CsvSource({
    "America/New_York,2024-11-02T12:00,10,as logged",
    "America/New_York,2024-11-02T12:00,60,newest first",
    "Europe/Berlin,2024-10-26T12:00,30,newest first",
    "Europe/Berlin,2024-10-26T12:00,15,sorted",
    "Europe/London,2024-03-30T12:00,15,as logged"
  })
  void localTimesKeepTheirTrueOrderWhenTheClockIsChanged(
      ZoneId zone, LocalDateTime start, long minutes, String order) {
    List<String> rows =
        rows(
            120,
            n -> start.atZone(zone).plusMinutes(minutes * n).toLocalDateTime() + "," + load(n));
    if (order.equals("sorted")) {
      rows.sort(Comparator.comparing(row -> row.substring(0, 16)));
    } else if (order.equals("newest first")) {
      Collections.reverse(rows);
    }
    assertSteps(read("time,load", rows), 120);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4, 30, 50})
  void exportsThatOverlapGiveEachStepOnce(int overlap) {
    List<String> all = rows(80, n -> MONDAY.plusMinutes(15L * n) + "," + load(n));
    List<String> rows = new ArrayList<>(all.subList(0, 50));
    rows.add("time,load");
    rows.addAll(all.subList(50 - overlap, 80));
    assertSteps(read("time,load", rows), 80);
  }

  @Test
  void exportsThatDisagreeAreRefused() {
    List<String> rows = rows(80, n -> MONDAY.plusDays(n < 50 ? n : n - 10) + "," + load(n));
    assertThatThrownBy(() -> read("time,load", rows))
        .hasMessageContaining("lines 42 and 52 have the same time");
  }

  @Test
  void readingsThatShareACoarseTimeAreAllKept() {
    assertSteps(read("time,load", rows(60, n -> MONDAY.plusMinutes(n / 3) + "," + load(n))), 60);
  }

  @ParameterizedTest
  @CsvSource({"24,0,24,10", "24,0,24,60", "1,0,24,400", "1,4,22,400"})
  void weekendsAndNightsWithoutRowsAreNoSteps(long hours, int opens, int closes, int steps) {
    List<LocalDateTime> times =
        Stream.iterate(MONDAY, time -> time.plusHours(hours))
            .filter(
                time ->
                    time.getDayOfWeek().compareTo(DayOfWeek.SATURDAY) < 0
                        && time.getHour() >= opens
                        && time.getHour() < closes)
            .limit(steps)
            .toList();
    List<String> rows = rows(steps, n -> times.get(n) + "," + load(n));
    assertSteps(read("time,load", rows), steps);
    rows.remove(2);
    assertThat(read("time,load", rows).values()[0])
        .hasSize(steps)
        .startsWith(100.5, 101.5, Double.NaN, 103.5);
  }

  @Test
  void anOutageStaysAGap() {
    List<String> rows = rows(200, n -> MONDAY.plusHours(n) + "," + load(n));
    rows.subList(50, 80).clear();
    assertThat(read("time,load", rows).steps()).isEqualTo(200);
  }

  @Test
  void theDateThatVariesIsTheTime() {
    List<String> rows =
        rows(
            40,
            n ->
                ",_result,0,2023-12-01T00:00:00Z,"
                    + MONDAY.plusHours(39 - n)
                    + "Z,"
                    + load(39 - n)
                    + ",load");
    assertSteps(
        read(
            "#group,false,false,true,false,false,true\n,result,table,_start,_time,_value,_field",
            rows),
        40);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"0|%2$s", ",0|%d,%s", "t,0|%d,%s", "0,1|%2$s,7", "0,1,2|%2$s,7,9"})
  void theNumbersThatPandasWritesAreAHeader(String header, String row) {
    assertSteps(read(header, rows(20, n -> row.formatted(n, load(n)))).select(0), 20);
  }

  @Test
  void aFirstRowThatIsLikeTheOthersIsAStep() {
    assertThat(read("0", rows(20, n -> Integer.toString(n % 3))).steps()).isEqualTo(21);
    assertThat(read("0,1,2", rows(20, n -> (n + 1) + "," + (n + 2) + "," + (n + 3))).steps())
        .isEqualTo(21);
    assertThat(read("0", rows(20, n -> Integer.toString(500 + n % 3))).steps()).isEqualTo(20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"%d.0000000e+000", "%d.000000000000000000E+00", "%de+000"})
  void aLabelMayHaveAnyExponent(String label) {
    String header =
        IntStream.range(0, 15)
            .mapToObj(Integer::toString)
            .collect(Collectors.joining("\t", "", "\n"));
    TextFile text =
        TextFile.of(
            header
                + String.join(
                    "\n", rows(6, n -> label.formatted(n % 2 + 1) + "\t2.5e-001".repeat(14))));
    assertThat(SeriesText.layout(text)).contains(SeriesText.Layout.CASES);
    assertThat(Archive.parse(text).labels()).containsExactly("1", "2", "1", "2", "1", "2");
  }

  private static double load(int step) {
    return 100.5 + step;
  }

  private static List<String> rows(int count, IntFunction<String> row) {
    return IntStream.range(0, count).mapToObj(row).collect(Collectors.toCollection(ArrayList::new));
  }

  private static Series read(String header, List<String> rows) {
    return SeriesText.parse(TextFile.of(header + "\n" + String.join("\n", rows)));
  }

  private static void assertSteps(Series series, int steps) {
    assertThat(series.values())
        .isEqualTo(
            new double[][] {IntStream.range(0, steps).mapToDouble(TimeAxisTest::load).toArray()});
  }
}
