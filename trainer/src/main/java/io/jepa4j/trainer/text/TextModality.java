package io.jepa4j.trainer.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.core.text.TextPreprocessing;
import io.jepa4j.core.text.TokenStem;
import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.report.Samples;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Text-JEPA on any text, and LLM-JEPA on questions with answers. */
public final class TextModality implements Modality {
  private static final int TOKENIZER_CHARACTERS = 30_000_000;
  private static final int MAX_MEASURED = 100_000;
  private static final int MAX_KEPT_LENGTH = 1000;
  private static final String SEPARATOR = "\n";

  @Override
  public String name() {
    return "text";
  }

  @Override
  public boolean recognises(Sources sources) {
    List<Path> files = sources.firstFiles();
    return sources.names().stream()
            .anyMatch(
                name ->
                    name.startsWith(Sources.HUB)
                        || (name.contains("{") && TextRows.suggestedBy(Path.of(name))))
        || files.stream()
            .anyMatch(
                file ->
                    (files.size() == 1 || TextRows.suggestedBy(file))
                        && !Sources.firstLines(file).isEmpty());
  }

  @Override
  public List<Class<? extends Record>> settings() {
    return List.of(TextSettings.class, LlmJepaSettings.class);
  }

  @Override
  public RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from) {
    boolean pairs =
        !sources.names().isEmpty()
            && sources.columns().label().isEmpty()
            && !TextCorpus.open(sources, 1).heads().get(0).answer().isEmpty();
    if (from.isPresent()) {
      return RecipeChoice.continuing(
          pairs && from.get().architecture().encoder().transformer().causal()
              ? "continue-llm-jepa"
              : "continue-text");
    }
    boolean cpu = device.type() == Device.Type.CPU;
    return new RecipeChoice(
        (pairs ? "llm-jepa" : "text-jepa") + (cpu ? "-tiny" : ""),
        (pairs ? "the data is questions with answers" : "the data is text")
            + (cpu ? ", and it learns in minutes on a CPU" : ", and there is a GPU"));
  }

  @Override
  public Dataset open(Sources sources, Recipe recipe) {
    TextCorpus corpus =
        TextCorpus.open(sources, recipe.section(TextSettings.class).shuffleBuffer());
    if (corpus.size() < 2) {
      throw INVALID.because(
          "%s holds one text, and a JEPA learns by telling texts apart. Put each paragraph on a"
              + " line of its own.",
          sources.names().get(0));
    }
    return corpus;
  }

  @Override
  public Design design(Recipe recipe, Optional<Dataset> train) {
    TextSettings settings = recipe.section(TextSettings.class);
    Attachment file;
    int size;
    if (settings.tokenizer().isEmpty()) {
      AtomicLong characters = new AtomicLong();
      BytePairs learned =
          new BytePairs(
              train.stream()
                  .flatMap(corpus -> ((TextCorpus) corpus).heads().stream())
                  .takeWhile(
                      passage -> characters.addAndGet(passage.length()) < TOKENIZER_CHARACTERS)
                  .flatMap(passage -> Stream.of(passage.text(), passage.answer())),
              settings.vocabulary(),
              settings.lowercase());
      file = learned.file();
      size = train.isPresent() ? learned.size() : settings.vocabulary();
    } else {
      Path given = Path.of(settings.tokenizer());
      file = Attachment.of(Tokenizer.FILE, TextFile.read(given).getBytes(UTF_8));
      size = vocabulary(Json.read(given));
    }
    TextPreprocessing reading = new TextPreprocessing(file, settings.maxTokens());
    if (recipe.objective() != Recipe.Method.LLM_JEPA) {
      return Design.of(recipe, new TokenStem.Spec(size), reading);
    }
    // Two more rows: the end of an answer, and [PRED].
    Encoder.Spec plain = recipe.encoder(new TokenStem.Spec(size + 2), reading.shape());
    Encoder.Spec decoder =
        new Encoder.Spec(
            plain.stem(),
            plain.positions(),
            false,
            plain.transformer().withCausalAttention(),
            List.of(Pooling.LAST, Pooling.MEAN));
    return answering(decoder, reading, size, Weights.of(Map.of()));
  }

  @Override
  public Design adapt(Recipe recipe, Checkpoint given, Optional<Dataset> train) {
    if (recipe.objective() != Recipe.Method.LLM_JEPA) {
      return Modality.super.adapt(recipe, given, train);
    }
    if (!(given.architecture().heads().get(LanguageHead.NAME) instanceof LanguageHead.Spec head)) {
      throw INVALID.because(
          "LLM-JEPA trains a model that generates, and that of --from does not. Start from one such"
              + " as distilbert/distilgpt2, or use the recipe continue-text.");
    }
    return answering(
        given.architecture().encoder(),
        (TextPreprocessing) given.preprocessing(),
        head.endToken(),
        given.weights());
  }

  @Override
  public Pretraining<?> objective(Student student, Variables variables) {
    return student.recipe().objective() == Recipe.Method.LLM_JEPA
        ? new LlmJepa(student, variables)
        : Modality.super.objective(student, variables);
  }

  @Override
  public void illustrate(Page page, Samples samples) {
    if (samples.model().architecture().predictor() != null) {
      Tokenizer tokenizer = ((TextPreprocessing) samples.model().preprocessing()).loaded();
      page.heading("Masks").paragraph("What is marked is hidden, and its latents are predicted.");
      samples
          .shown()
          .filter(i -> samples.inputs().apply(i).size(1) > 1)
          .forEach(
              i -> {
                BitSet hidden = new BitSet();
                samples
                    .masks()
                    .apply(i)
                    .get(0)
                    .hidden()
                    .forEach(
                        span ->
                            IntStream.range(0, span.size(1))
                                .forEach(at -> hidden.set((int) span.data()[at])));
                page.marked(
                    tokenizer
                        .pieces(samples.captions().get(i))
                        .subList(0, samples.inputs().apply(i).size(1)),
                    hidden::get);
              });
    }
    samples.addCaptionsTo(page);
  }

  /** The rows of tables with a label column, or whole files in a folder for each class. */
  @Override
  public Optional<LabelledFiles> labelled(Path data, Columns columns) {
    List<Path> files = Shard.files(data);
    if (areDocuments(data, files)) {
      return files.stream().allMatch(file -> data.relativize(file).getNameCount() > 1)
          ? Optional.of(LabelledFiles.byFolder(data, files))
          : Optional.empty();
    }
    if (read(data, columns, MAX_MEASURED).stream().allMatch(row -> row.label().isEmpty())) {
      return Optional.empty();
    }
    List<Passage> rows = read(data, columns, Integer.MAX_VALUE);
    for (Passage row : rows) {
      if (row.label().isEmpty()) {
        throw INVALID.because(
            "%s: line %d has no label. Complete or remove it.", row.file(), row.line());
      }
    }
    return Optional.of(
        new LabelledFiles(
            rows.stream().map(Passage::name).toList(),
            rows.stream().map(Passage::content).toList(),
            rows.stream().map(Passage::label).toList()));
  }

  /** In a folder of plain files each is one input. Otherwise each row or line is. */
  @Override
  public List<NamedFile> inputs(Path data, Columns columns) {
    List<Path> files = Shard.files(data);
    if (areDocuments(data, files)) {
      return files.stream().map(file -> NamedFile.under(data, file)).toList();
    }
    return read(data, columns, Integer.MAX_VALUE).stream()
        .map(row -> NamedFile.under(data, row.name(), row.content(), metadata(row)))
        .toList();
  }

  private static Map<String, Object> metadata(Passage row) {
    int[] start = row.text().codePoints().limit(MAX_KEPT_LENGTH).toArray();
    Map<String, Object> kept = new TreeMap<>(Map.of("text", new String(start, 0, start.length)));
    if (!row.label().isEmpty()) {
      kept.put("label", row.label());
    }
    return kept;
  }

  @Override
  public Baseline baseline() {
    return new Baseline.OfFiles("tf_idf", "TF-IDF", TfIdf::accuracy);
  }

  @Override
  public List<Measurement> measure(EvaluationInput evaluation) {
    Architecture architecture = evaluation.bundle().manifest().architecture();
    List<Passage> passages = read(evaluation.test(), evaluation.columns(), MAX_MEASURED);
    if (architecture.predictor() != null) {
      return List.of(LatentScores.of(evaluation, passages));
    }
    boolean asked =
        architecture.heads().containsKey(LanguageHead.NAME)
            && !passages.isEmpty()
            && !passages.get(0).answer().isEmpty();
    return asked ? List.of(new AnswerScores(evaluation, passages).measure()) : List.of();
  }

  private static Design answering(
      Encoder.Spec decoder, TextPreprocessing reading, int endToken, Weights known) {
    List<Integer> separator =
        Arrays.stream(reading.loaded().encode(SEPARATOR).ids()).boxed().toList();
    return new Design(
        new Architecture(
            decoder,
            null,
            Map.of(LanguageHead.NAME, new LanguageHead.Spec(endToken, separator, true))),
        reading,
        known);
  }

  /** A Unigram model lists its tokens, and the others number them. */
  private static int vocabulary(JsonNode tokenizer) {
    JsonNode tokens = tokenizer.at("/model/vocab");
    IntStream numbers =
        Stream.concat(
                tokens.valueStream(),
                tokenizer.path("added_tokens").valueStream().map(token -> token.path("id")))
            .mapToInt(JsonNode::asInt);
    return Math.max(tokens.size(), 1 + numbers.max().orElse(1));
  }

  private static boolean areDocuments(Path data, List<Path> files) {
    return Files.isDirectory(data) && files.stream().allMatch(TextRows::isPlain);
  }

  private static List<Passage> read(Path data, Columns columns, int most) {
    List<Passage> rows =
        Shard.files(data).stream()
            .flatMap(file -> TextRows.open(file, columns))
            .limit(most)
            .toList();
    if (rows.isEmpty()) {
      throw TextRows.noneIn(data.toString());
    }
    return rows;
  }
}
