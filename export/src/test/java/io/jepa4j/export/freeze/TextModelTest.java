package io.jepa4j.export.freeze;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.testing.TinyText;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.inference.engine.Metered;
import io.jepa4j.inference.model.Generated;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.runtime.Session;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextModelTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"WORDS, FP32", "WORDS, INT8", "BYTES, FP32", "BYTES, INT8"})
  void paddingNeverChangesAVector(TinyText kind, Precision precision) {
    Bundle bundle = Exporter.of(precision).export(kind.checkpoint(), folder);
    Tokenizer tokenizer = kind.preprocessing().loaded();
    List<Tensor> texts =
        Stream.of("a", "the dog", "the cat sat on a very long and soft mat")
            .map(text -> Tensor.indices(tokenizer.encode(text).ids()))
            .toList();
    try (Session session = Session.open(bundle.file(Graphs.ENCODER), Device.CPU, 1)) {
      for (Pooling pooling : bundle.manifest().architecture().encoder().poolings()) {
        Function<List<Tensor>, float[][]> embed =
            batch ->
                requireNonNull(
                        session
                            .run(
                                Map.of(Graphs.INPUT, Tensor.stackPadded(batch)),
                                Set.of(pooling.key()))
                            .get(pooling.key()))
                    .vectors();
        float[][] together = embed.apply(texts);
        assertThat(together[0]).isNotEqualTo(together[1]);
        for (int i = 0; i < texts.size(); i++) {
          assertThat(together[i])
              .containsExactly(embed.apply(texts.subList(i, i + 1))[0], within(1e-5f));
        }
      }
    }
  }

  @Test
  void batchMatesChangeNeitherTokensNorLabelsNorSurprise() {
    List<byte[]> texts =
        IntStream.range(0, 60)
            .mapToObj(i -> TextInput.bytesOf("the " + "cat ".repeat(i % 7)))
            .toList();
    AtomicInteger largest = new AtomicInteger();
    Exporter.of(Precision.FP32).export(TinyText.WORDS.checkpoint(), folder);
    try (Model model =
        Model.load(
            folder,
            ModelOptions.defaults()
                .withObserver(
                    (stage, inputs, nanos) -> largest.accumulateAndGet(inputs, Math::max)))) {
      var surprises = model.submit(texts, Query.surprise());
      var tokens = model.submit(texts, Query.tokens());
      var labels = model.submit(texts, Query.labels("pooler"));
      Stream.of(surprises, tokens, labels).forEach(all -> all.forEach(CompletableFuture::join));
      assertThat(largest).hasValueGreaterThan(1);
      for (int i = 0; i < texts.size(); i++) {
        assertThat(tokens.get(i).join()).hasNumberOfRows(3 + i % 7);
        assertThat(labels.get(i).join().get(0).score())
            .isCloseTo(
                model.run(texts.get(i), Query.labels("pooler")).get(0).score(), within(1e-5));
        assertThat(surprises.get(i).join().map())
            .containsExactly(model.run(texts.get(i), Query.surprise()).map(), within(1e-4f));
      }
    }
  }

  @Test
  void theCacheGivesTheTokensOfDecodingEverythingAgain() {
    Checkpoint checkpoint = TinyText.BYTES.checkpoint();
    float[][] table = checkpoint.weights().read("encoder.stem.table").vectors();
    float[] bias =
        checkpoint.weights().read(Network.headPrefix(LanguageHead.NAME) + ".bias").data();
    Exporter.of(Precision.FP32).export(checkpoint, folder);
    try (Model model = Model.load(folder)) {
      for (String prompt : List.of("x", "The cat sat")) {
        List<Integer> all = new ArrayList<>(prompt.chars().boxed().toList());
        for (int step = 0; step < 20; step++) {
          float[] last =
              model.run(
                  TextInput.bytesOf(all.stream().mapToInt(id -> id).toArray()),
                  Query.embedding(Pooling.LAST, false));
          all.add(
              IntStream.rangeClosed(0, TinyText.END_TOKEN)
                  .boxed()
                  .max(Comparator.comparingDouble(id -> Vectors.dot(table[id], last) + bias[id]))
                  .orElseThrow());
        }
        List<Integer> generated = model.run(prompt, Query.generation(20)).tokens();
        assertThat(generated).isEqualTo(all.subList(prompt.length(), all.size()));
        assertThat(Set.copyOf(generated)).hasSizeGreaterThan(3);
      }
      // So the cache is read: only the distant past differs.
      assertThat(model.run("The cat sat", Query.generation(20)))
          .isNotEqualTo(model.run("One dog sat", Query.generation(20)));
    }
  }

  @Test
  void generationEndsAtTheEndTokenOrWhereThereIsNoRoom() {
    Checkpoint plain = TinyText.BYTES.checkpoint();
    Exporter.of(Precision.FP32).export(plain, folder);
    List<Integer> tokens;
    try (Model model = Model.load(folder)) {
      tokens = model.run("The cat sat", Query.generation(20)).tokens();
      Generated full = model.run("a".repeat(TinyText.MAX_TOKENS - 1), Query.generation(20));
      assertThat(full.tokens()).hasSize(1);
      assertThat(full.finished()).isFalse();
      assertThatThrownBy(() -> model.run("a".repeat(TinyText.MAX_TOKENS), Query.generation(20)))
          .hasMessageContaining("48 tokens, and the limit is 47");

      String end = "and so this is where it ends";
      Metered<Generated> cut =
          model.run(
              "Once. ".repeat(50) + end,
              Query.generation(TinyText.MAX_TOKENS - end.length()).truncating().metered());
      assertThat(cut.omissions().truncated()).isTrue();
      assertThat(cut.answer()).isEqualTo(model.run(end, Query.generation(99)));
    }

    int end = tokens.get(5);
    Architecture ending =
        new Architecture(
            plain.architecture().encoder(),
            null,
            Map.of(
                LanguageHead.NAME,
                new LanguageHead.Spec(end, List.of((int) 'a', (int) 't'), false)));
    Exporter.of(Precision.FP32)
        .export(
            new Checkpoint(ending, plain.preprocessing(), plain.weights(), plain.card()), folder);
    try (Model model = Model.load(folder)) {
      Generated ended =
          model.run("The cat s", Query.generation(20)); // The separator completes the prompt.
      assertThat(ended.tokens()).isEqualTo(tokens.subList(0, tokens.indexOf(end)));
      assertThat(ended.finished()).isTrue();
    }
  }

  @Test
  void theServersOwnLimitHoldsBelowTheModels() {
    Exporter.of(Precision.FP32).export(TinyText.WORDS.checkpoint(), folder);
    try (Model model = Model.load(folder, ModelOptions.defaults().withMaxTokens(5))) {
      float[] fitting = model.run("the cat sat", Query.embedding());
      assertThatThrownBy(() -> model.run("the cat sat a", Query.embedding()))
          .hasMessageContaining("6 tokens, and the limit is 5");
      assertThat(model.run("the cat sat a", Query.embedding().truncating())).isEqualTo(fitting);
    }
  }
}
