package io.jepa4j.core.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.LocalDate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TableTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
          a,b~1,2 => [[a, b], [1, 2]]
          1,5;2,5~3,5;4,5 => [[1,5, 2,5], [3,5, 4,5]]
          1,5 2,5~3,5  4,5 => [[1,5, 2,5], [3,5, 4,5]]
          shop,sales~north 1,5~north 2,7~north 3,9 => [[shop, sales], [north 1, 5], [north 2, 7], [north 3, 9]]
          100 200~300 400 => [[100, 200], [300, 400]]
          load~1 234~1 235 => [[load], [1 234], [1 235]]
          a,"x; y"~b,"z; w" => [[a, x; y], [b, z; w]]
          a, "x,y", c~b, "z", d => [[a, x,y, c], [b, z, d]]
          1^"No," he said~2^"Yes~3^So => [[1, "No," he said], [2, "Yes], [3, So]]
          sep=;~a;b~;~1;2 => [[a, b], [1, 2]]
          text~One, two and three~Four; five~Six => [[text], [One, two and three], [Four; five], [Six]]
          """)
  void findsTheDelimiter(String text, String rows) {
    assertThat(table(text).toList().stream().map(Table.Row::cells).toList()).hasToString(rows);
  }

  @Test
  void theDecimalMarkIsThatOfTheWholeFile() {
    String doubtful = "x;y~" + "1.250;7~".repeat(500);
    assertThat(table(doubtful + "0,5;7").numbers(column -> true).read("1.250")).isEqualTo(1250);
    assertThat(table(doubtful + "0.5;7").numbers(column -> true).read("1.250")).isEqualTo(1.25);
    assertThatThrownBy(() -> table(doubtful + "950;7").numbers(column -> true).read("1.250"))
        .hasMessageContaining("decimals or thousands");
  }

  @ParameterizedTest
  @CsvSource({
    "01/02/2024 02/02/2024, 2024-02-01",
    "01/02/2024 01/03/2024, 2024-01-02",
    "01/02/24 13/02/24, 2024-02-01",
    "01/02/24 01/13/24, 2024-01-02",
    "17/06/09 17/06/10, 2017-06-09",
    "20240229, 2024-02-29",
    "01-Feb-24 02-Feb-24, 2024-02-01"
  })
  void theOrderOfADateIsThatOfTheWholeFile(String written, LocalDate first) {
    DateColumn dates = new DateColumn();
    Stream.of(written.split(" ")).forEach(dates::add);
    assertThat(dates.days()[0]).isEqualTo((double) first.toEpochDay());
  }

  @Test
  void aFileOfOneDayTakesItsOrderFromTheOtherFiles() {
    DateColumn dates = new DateColumn();
    Stream.of("02/01/2024", "02/13/2024").forEach(dates::add);
    double[] days = dates.days(new int[] {0, 1});
    assertThat(days[1] - days[0]).isEqualTo(12);
  }

  @Test
  void aTableMayHaveAColumnForEveryGene() {
    Table table = table("g,".repeat(40_000) + "g~" + "1,".repeat(40_000) + "1");
    assertThat(table.toList())
        .extracting(row -> row.cells().size())
        .containsExactly(40_001, 40_001);
  }

  private static Table table(String text) {
    return Table.of(TextFile.of(text.replace('~', '\n').replace('^', '\t')));
  }
}
