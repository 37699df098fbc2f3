package io.jepa4j.trainer.text;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.Recipe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TextCorpusTest {
  private static final Recipe RECIPE =
      Recipes.load("text-jepa-tiny", List.of("training.validation=0.25"));

  @TempDir Path folder;

  @Test
  void aStreamMeetsEveryTextOnceAnEpochAndNeverAHeldOutOne() throws IOException {
    Holdout<Dataset> split = open(List.of(shards("a", 5, 26)), List.of(), 39).split(RECIPE);
    assertThat(split.train().size()).isEqualTo(30);
    TextViews views = views(split.train());
    List<String> met =
        IntStream.range(0, 24)
            .mapToObj(views::passages)
            .flatMap(List::stream)
            .map(Passage::text)
            .toList();
    assertThat(met)
        .hasSize(120)
        .doesNotHaveDuplicates()
        .doesNotContainAnyElementsOf(
            ((TextCorpus) split.validation()).heads().stream().map(Passage::text).toList());
  }

  @Test
  void aResumedStreamGivesTheSameBatchWithoutOpeningEarlierFiles() throws IOException {
    TextCorpus corpus = open(List.of(shards("a", 12, 10)), List.of(), 9);
    TextViews unbroken = views(corpus);
    List<List<Passage>> batches = IntStream.range(0, 41).mapToObj(unbroken::passages).toList();
    List<Passage> wanted = batches.get(40);
    try (Stream<Path> files = Files.list(folder.resolve("a"))) {
      for (Path file : files.filter(file -> !file.equals(wanted.get(0).file())).toList()) {
        Files.delete(file);
      }
    }
    assertThat(views(corpus).passages(40)).isEqualTo(wanted);
  }

  @Test
  void weightsSayHowOftenEachSourceIsDrawn() throws IOException {
    TextViews views =
        views(open(List.of(shards("a", 1, 90), shards("b", 1, 10)), List.of(1.0, 3.0), 1000));
    assertThat(
            IntStream.range(0, 20)
                .mapToObj(views::passages)
                .flatMap(List::stream)
                .filter(passage -> passage.text().startsWith("b")))
        .hasSize(75);
  }

  @Test
  void aLearnedVocabularyKeepsCommonWordsWholeAndLosesNothing() {
    Tokenizer tokenizer =
        Tokenizer.of(
            new BytePairs(Stream.of("the whale sang", "the whale dived", "a whale"), 400, false)
                .file());
    assertThat(tokenizer.pieces("the whale")).containsExactly("the", " whale");
    assertThat(tokenizer.decode(tokenizer.encode("Ünseen 鯨 🐋\n").ids()))
        .isEqualTo("Ünseen 鯨 🐋\n");
  }

  private String shards(String name, int files, int lines) throws IOException {
    Path data = Files.createDirectory(folder.resolve(name));
    for (int file = 0; file < files; file++) {
      String prefix = name + " " + file + " line ";
      Files.write(
          data.resolve(file + ".txt"),
          IntStream.range(0, lines).mapToObj(line -> prefix + line).toList());
    }
    return data.toString();
  }

  private static TextCorpus open(List<String> names, List<Double> weights, int buffer) {
    return TextCorpus.open(new Sources(names, weights, new Columns()), buffer);
  }

  private TextViews views(Dataset corpus) {
    return (TextViews)
        corpus.views(
            new Feed(
                RECIPE,
                5,
                List.of(),
                Ranks.ALONE,
                new Unreadable(1, 0),
                Optional.of(folder.resolve("stream.json"))));
  }
}
