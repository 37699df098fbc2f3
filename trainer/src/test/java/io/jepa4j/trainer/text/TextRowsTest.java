package io.jepa4j.trainer.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.trainer.labels.Columns;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextRowsTest {
  private static final List<String> TEXTS =
      List.of(
          "The café opens at nine, they say",
          "Prices rose; “nobody” knows why",
          "A naïve plan for the été season",
          "=SUM(A1) is not a formula here");
  private static final List<String> LABELS = List.of("a", "b", "a", "b");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "UTF-8,false,false",
    "UTF-8,true,true",
    "UTF-16LE,true,false",
    "UTF-16BE,false,true",
    "windows-1252,false,false",
    "windows-1252,false,true"
  })
  void aCorpusGivesTheSameTokensHoweverItWasSaved(String charset, boolean marked, boolean zipped)
      throws IOException {
    Tokenizer tokenizer = Tokenizer.of(new BytePairs(TEXTS.stream(), 300, false).file());
    Path file = folder.resolve(zipped ? "corpus.txt.gz" : "corpus.txt");
    try (OutputStream out =
        zipped ? new GZIPOutputStream(Files.newOutputStream(file)) : Files.newOutputStream(file)) {
      out.write(
          ((marked ? "\uFEFF" : "") + String.join("\r\n\r\n", TEXTS))
              .getBytes(Charset.forName(charset)));
    }
    assertThat(read(file, new Columns()).stream().map(row -> tokenizer.encode(row.text()).ids()))
        .containsExactlyElementsOf(
            TEXTS.stream().map(text -> tokenizer.encode(text).ids()).toList());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "t.csv||%s,\"%s\"",
        "t.csv|Our news;;~;;~label;text;~|%s;\"%s\";",
        "t.tsv|kind\\tstory~|%s\\t%s",
        "t.csv|sep=,~Class , Text~|%s ,\"%s\"",
        "t.jsonl||{\"label\": \"%s\", \"text\": \"%s\", \"url\": \"x\"}"
      })
  void textsAndLabelsAreFoundInAnyTable(String name, String start, String row) throws IOException {
    String body =
        IntStream.range(0, 12)
            .mapToObj(i -> row.formatted(LABELS.get(i % 4), TEXTS.get(i % 4)))
            .collect(Collectors.joining("\n"));
    List<Passage> rows =
        read(
            write(
                name,
                (Objects.requireNonNullElse(start, "") + body)
                    .replace("~", "\n")
                    .replace("\\t", "\t")),
            new Columns());
    assertThat(rows).hasSize(12);
    assertThat(rows.subList(0, 4)).extracting(Passage::text).isEqualTo(TEXTS);
    assertThat(rows.subList(0, 4)).extracting(Passage::label).isEqualTo(LABELS);
  }

  @Test
  void aTitleAndADescriptionAreJoinedUnlessOneIsChosen() throws IOException {
    Path file =
        write("news.csv", "1,Rain again,It fell all day\n1,Sun at last,It shone for an hour\n");
    assertThat(read(file, new Columns()).get(0).text()).isEqualTo("Rain again It fell all day");
    assertThat(read(file, Columns.of("3", null)).get(0).text()).isEqualTo("It fell all day");
    assertThatThrownBy(() -> read(file, Columns.of("9", null)))
        .hasMessageContaining("news.csv: there is no such column");
  }

  @Test
  void oneColumnOfSentencesIsNotCutAtItsCommas() throws IOException {
    assertThat(read(write("t.csv", "text\n" + String.join("\n", TEXTS)), new Columns()))
        .extracting(Passage::text)
        .isEqualTo(TEXTS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"question\": \"Why?\", \"answer\": \"So.\"}",
        "[\n{\"prompt\": \"Why?\",\n\"completion\": \"So.\"}]",
        "{\"messages\": [{\"role\": \"user\", \"content\": \"Why?\"}, {\"role\": \"assistant\","
            + " \"content\": \"So.\"}]}"
      })
  void pairsAreKnownByTheirKeys(String json) throws IOException {
    assertThat(read(write("pairs.json", json), new Columns()))
        .singleElement()
        .extracting(Passage::text, Passage::answer)
        .containsExactly("Why?", "So.");
  }

  @Test
  void aBrokenLineIsSkippedAndManyAreAnError() throws IOException {
    String good = "{\"text\": \"a b\"}\n";
    assertThat(read(write("few.jsonl", good + "{\"text\": \"cut\n" + good), new Columns()))
        .extracting(Passage::line)
        .containsExactly(1L, 3L);
    Path many = write("many.jsonl", good + "{oops\n".repeat(30));
    assertThatThrownBy(() -> read(many, new Columns()))
        .hasMessageContainingAll("many.jsonl", "line 22", "not JSON");
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private static List<Passage> read(Path file, Columns columns) {
    try (Stream<Passage> rows = TextRows.open(file, columns)) {
      return rows.toList();
    }
  }
}
