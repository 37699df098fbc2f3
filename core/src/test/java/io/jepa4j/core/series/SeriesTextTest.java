package io.jepa4j.core.series;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.TextFile;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeriesTextTest {
  private static final double GAP = Double.NaN;
  private static final double[][] CLEAN = {{1.5, -2.25, 1234.5}, {10, 20, 30}};

  private static Series parse(String text) {
    return SeriesText.parse(TextFile.of(text));
  }

  private static Optional<SeriesText.Layout> layout(String text) {
    return SeriesText.layout(TextFile.of(text));
  }

  private static Archive archive(String text) {
    return Archive.parse(TextFile.of(text));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        """
        date,load,heat
        2024-01-31 23:00:00,1.5,10
        2024-02-01 00:00:00,-2.25,20
        2024-02-01 01:00:00,1234.5,30
        """,
        """
        date;load;heat
        31.01.2024 23:00;1,5;10
        01.02.2024 00:00;-2,25;20
        01.02.2024 01:00;1.234,5;30
        """,
        """
        Plant 7,,
        ,,
        date,load,heat
        1/31/24 11:00 PM,1.5,10

        2/1/24 12:00 AM,(2.25),20
        2/1/24 1:00 AM,\"1,234.50\",30
        Total,1233.75,60
        """,
        "sep=;\nload;heat\n1,5;10\n\u22122,25;20\n1 234,5;30\nSource: the plant\n",
        """
        day\tclock\tload\theat
        1 Feb 2024\t01:00\t1234.5\t30
        1 Feb 2024\t00:00\t-2.25\t20
        31 Jan 2024\t23:00\t1.5\t10
        """,
        ",load,site,heat\n0,1.5,a,10\n1,-2.25,a,20\n2,1234.5,a,30\n",
        "timestamp,load,heat\n1700000000,1.5,10\n1700000060,-2.25,20\n1700000120,1.2345e3,30\n",
        "date,load,heat\n20240130,1.5,10\n20240131,-2.25,20\n20240201,1234.5,30\n",
        """
        time,load,heat
        2024-03-31T01:00+01:00,1.5,10
        2024-03-31T03:00+02:00,-2.25,20
        2024-03-31T02:00Z,1234.5,30
        """,
        "month,load,heat\n2024-01,1.5,10\n2024-02,-2.25,20\n2024-03,1234.5,30\n",
        "day,load,heat\n45352,1.5,10\n45353,-2.25,20\n45354,1234.5,30\n",
        "```csv\nload,heat\nkW,-\n1.5,10\n-2.25,20\n1234.5,30\n```\n",
        "load,heat\n-,-\n1.5,10\n-2.25,20\n1234.5,30\n",
        "load heat\n 1.5   10\n-2.25  20\n1234.5 30\n"
      })
  void readsATableHoweverItWasSaved(String text) {
    Series series = parse(text);

    assertThat(series.names()).containsExactly("load", "heat");
    assertThat(series.values()).isEqualTo(CLEAN);
    assertThat(layout(text)).contains(SeriesText.Layout.RECORDING);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "[1.5, 2, 3]",
        "[[1.5], [2], [3]]",
        "1.5, 2, 3",
        "1.5 2 3",
        "1,5;2;3",
        "1.5\n2\n3",
        "load\n1,5\n2,0\n3,0",
        "@data\n1.5,2,3"
      })
  void readsOneChannelFromAListALineOrAColumn(String text) {
    assertThat(parse(text).values()).isEqualTo(new double[][] {{1.5, 2, 3}});
  }

  @Test
  void bridgesMissingRowsAndCells() {
    Series series =
        parse("date,x\n2024-01-01,NaN\n2024-01-02,2\n2024-01-03,#N/A\n2024-01-05,8\n2024-01-06,\n");

    assertThat(series.values()).isEqualTo(new double[][] {{GAP, 2, GAP, GAP, 8, GAP}});
    assertThat(series.filled(0, 0)).containsExactly(2, 2, 4, 6, 8, 8);
    assertThat(parse(new String(series.bytes(), UTF_8)).values()).isEqualTo(series.values());
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
          x,y~1,2~3,four~5,6~7,8 => line 3: "four" is not a number
          date,x~2024-01-01,1~2024-13-45,2~2024-01-03,3~2024-01-04,3 => line 3: "2024-13-45" is not a date
          day,x~2024-01-01,about 1~2024-01-02,2~2024-01-03,3 => line 2: "about 1" is not a number
          x;y~1.5;2~3,5;4 => line 3: "3,5" is not a number with a decimal point
          x|y~1,500|2~3,250|4 => may mark decimals or thousands
          x,y~1.5,2~3,5,4~5.5,6 => line 3 has 3 cells
          date,id,x~2024-01-01,a,1~2024-01-01,b,2~2024-01-02,a,3~2024-01-02,b,4 => Give each series a column
          Dear all,~nothing to report => no column of numbers
          [[1, 2], [3]] => step 1 does not have 2 channels
          [1, true] => step 1 holds true
          [null] => holds no numbers
          @data~1,2~3,4 => holds 2 cases
          """)
  void saysWhatIsWrong(String text, String message) {
    assertThatThrownBy(() -> parse(text.replace('~', '\n')))
        .isInstanceOf(Jepa4jException.class)
        .hasMessageContaining(message);
  }

  @Test
  void readsTsFilesWithChannelsGapsAndUnequalLengths() {
    Archive archive =
        archive(
            """
            # A remark
            @problemName Toy
            @classLabel true up down
            @data
            1,?,3:4,5,6:up
            (0,9),(1,8):(0,7):down
            """);

    assertThat(archive.labels()).containsExactly("up", "down");
    assertThat(archive.cases().get(0).values()).isEqualTo(new double[][] {{1, GAP, 3}, {4, 5, 6}});
    assertThat(archive.cases().get(1).values()).isEqualTo(new double[][] {{9, 8}, {7, GAP}});
  }

  @ParameterizedTest
  @ValueSource(strings = {"\t", ",", "   "})
  void readsTheArchivesTables(String gap) {
    String values = (gap + "0.5").repeat(14);
    String text =
        "-1.0000000e+00" + values + gap + "NaN\n1" + values + gap + "2\n-1" + values + gap + "3\n";

    assertThat(layout(text)).contains(SeriesText.Layout.CASES);
    assertThat(archive(text).labels()).containsExactly("-1", "1", "-1");
    assertThat(archive(text).cases()).extracting(Series::steps).containsExactly(14, 15, 15);
  }

  @Test
  void casesUnderAHeaderLoseTheirIdsRemarksAndTotal() {
    String values = ",0.5".repeat(14);
    String text =
        "id,label"
            + ",t".repeat(14)
            + ",remark\n7,walk"
            + values
            + ",ok\n8,run"
            + values
            + ",late\nTotal,"
            + values;

    assertThat(layout(text)).contains(SeriesText.Layout.CASES);
    assertThat(archive(text).labels()).containsExactly("walk", "run");
    assertThat(archive(text).cases()).extracting(Series::steps).containsExactly(14, 14);
  }

  @Test
  void anArchiveMayStartWithAGap() {
    String values = "\t0.5".repeat(14) + "\n";

    assertThat(layout("1\tNaN" + values + "2\t0" + values + "1\t0" + values))
        .contains(SeriesText.Layout.CASES);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "label,text\n1,Shares fell by 3%\n2,Rain on Monday\n",
        """
        081109 203615 148 INFO dfs.DataNode: block 1 terminating
        081109 203807 222 INFO dfs.DataNode: block 2 terminating
        """,
        "a.jpg,1\nb.jpg,2\n",
        ""
      })
  void leavesOtherTextsAlone(String text) {
    assertThat(layout(text)).isEmpty();
  }
}
