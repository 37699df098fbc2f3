package io.jepa4j.trainer.run;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.loop.Arithmetics;
import io.jepa4j.trainer.loop.Diagnosis;
import io.jepa4j.trainer.loop.Length;
import io.jepa4j.trainer.loop.Loop;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.PretrainingReport;
import io.jepa4j.trainer.report.Samples;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.TorchSource;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries out a {@link RunSpec}: trains from wherever its folder left off, then exports and
 * reports.
 */
public final class Run {
  private static final int MAPPED = 200;

  private final Torch torch;
  private final RunFolder folder;
  private final RunSpec spec;
  private final Recipe recipe;
  private final Modality modality;
  private final long inputs;
  private final Unreadable unreadable;
  private final Checkpoint start;
  private final TrainingModel model;
  private final Validation.Data train;
  private final Validation.@Nullable Data held;

  public Run(Torch torch, RunFolder folder, RunSpec spec, Dataset corpus) {
    this.torch = torch;
    this.folder = folder;
    this.spec = spec;
    recipe = spec.recipeFor(torch.ranks().size());
    modality = Modalities.named(recipe.modality());
    Holdout<Dataset> split =
        spec.validation() == null
            ? corpus.split(recipe)
            : new Holdout<>(
                corpus,
                modality.open(
                    new Sources(List.of(spec.validation()), List.of(), spec.columns()), recipe));
    start =
        folder
            .design()
            .map(
                design -> design.start(recipe.training().seed(), RunSpec.card(recipe, spec.from())))
            .orElseGet(() -> RunSpec.start(recipe, spec.from(), Optional.of(split.train())));
    Checkpoint teacher = spec.frozenTeacher();
    model = TrainingModel.of(torch, recipe, start, teacher);

    inputs = split.train().inputs();
    unreadable =
        new Unreadable(
            split.train().size() + split.validation().size(), recipe.training().maxUnreadable());
    List<Preprocessing> renderings =
        Stream.concat(Stream.of(start), Stream.ofNullable(teacher))
            .map(Checkpoint::preprocessing)
            .toList();
    int batchSize = recipe.training().batchSize();
    Optional<Path> notes = Optional.of(folder.file("stream.json"));
    Feed feed = new Feed(recipe, batchSize, renderings, torch.ranks(), unreadable, notes);
    train = new Validation.Data(split.train(), split.train().views(feed), batchSize);
    int each = Math.min(batchSize, split.validation().size() / torch.ranks().size());
    Feed heldFeed = new Feed(recipe, each, renderings, torch.ranks(), unreadable, Optional.empty());
    held =
        each < 2
            ? null
            : new Validation.Data(split.validation(), split.validation().views(heldFeed), each);
  }

  /**
   * Trains to the end, or until a stop is asked for.
   *
   * @param setUp the time that the command has taken so far, which counts against {@code --minutes}
   * @return where it ended, if it reached the end
   */
  public Optional<Position> train(Duration setUp, BooleanSupplier stop) {
    folder.keepDesign(start);
    Loop<?> loop =
        new Loop<>(torch, model.variables(), model.objective().on(train.views()), recipe, folder);
    Position from = folder.restore(model.variables(), recipe.training().keepCheckpoints());
    if (torch.ranks().ofLeader(from.step()) != from.step()) {
      throw INVALID.because(
          "rank %d does not see the checkpoint of rank 0. Put --out on a file system that all ranks"
              + " share.",
          torch.ranks().rank());
    }
    Length length = length(setUp);
    Messages.say(
        "%s a %,d-parameter encoder on %,d inputs, %,d at a step, on %s in %s.",
        from.step() == 0 ? "Pretraining" : "From step " + from.step() + ", pretraining",
        start.network().parameters().child(Network.ENCODER).count(),
        inputs,
        recipe.training().inputsPerStep(torch.ranks().size()),
        torch.ranks().size() == 1 ? torch.device() : torch.ranks().size() + " ranks",
        Arithmetics.of(torch, recipe).name().toLowerCase(Locale.ROOT));
    Position end =
        loop.run(
            from,
            length,
            stop,
            held == null
                ? (ops, position, progress) -> {}
                : new Validation(model, train, held, folder, from));
    return length.progress(end) < 1 ? Optional.empty() : Optional.of(end);
  }

  /** The model of a finished run, and what went wrong in its training, if anything did. */
  public record Result(Bundle model, List<String> warnings) {}

  /** Writes the bundles and the report. Only the leader may call it. */
  public Result finish(Position end) {
    Card card = card(end.step(), end);
    Bundle bundle = export(model.weights(), card, folder.model());
    Safetensors best = folder.checkpoints().best().orElse(null);
    int step = best == null ? end.step() : (int) Checkpoints.number(best, "step");
    if (best != null && step != end.step()) {
      export(best, card(step, end), folder.file("best"));
      Messages.say(
          "Validation was best at step %d. That model is in %s.", step, folder.file("best"));
    }
    for (var companion : model.objective().companions().entrySet()) {
      String description =
          "The " + companion.getKey() + " that was trained beside this: " + card.description();
      Card own = new Card(description, card.licence(), card.provenance(), Map.of());
      export(model.weights(companion.getValue()), own, folder.file(companion.getKey()));
    }
    Samples samples = samples(end);
    List<String> skipped = unreadable.lines();
    if (!skipped.isEmpty()) {
      Path list = folder.file("unreadable.txt");
      Staged.write(list, String.join("\n", skipped) + "\n");
      Messages.say("Unreadable files skipped: %d. They are listed in %s", skipped.size(), list);
    }
    List<JsonNode> metrics = folder.metrics();
    List<String> findings = Diagnosis.of(metrics, end.step(), recipe.training().batchSize());
    Staged.write(
        folder.file("report.html"),
        PretrainingReport.render(
            card,
            metrics,
            findings,
            page -> modality.illustrate(page, samples),
            skipped,
            Recipes.toYaml(recipe)));
    return new Result(bundle, findings);
  }

  private Bundle export(Weights weights, Card card, Path out) {
    return TorchSource.export(
        torch, new Checkpoint(start.architecture(), start.preprocessing(), weights, card), out);
  }

  /** The inputs that the report shows. A short run of a large model embeds only a few. */
  private Samples samples(Position end) {
    long count = Math.min(MAPPED, Math.max(8, (long) end.step() * train.batchSize() / 20));
    int[] sample = train.corpus().sample((int) count);
    IntFunction<Tensor> plain =
        i -> train.views().plain(new int[] {sample[i]}, start.preprocessing());
    TorchOps ops = Arithmetics.ops(torch, model.variables(), recipe);
    Tensor embeddings = model.embed(ops, train.views(), sample, train.batchSize());
    return new Samples(
        start,
        Arrays.stream(sample).mapToObj(train.corpus()::caption).toList(),
        plain,
        embeddings,
        Samples.principalPlane(torch, embeddings),
        i -> model.student().drawMasks(i, 1, plain.apply(i)));
  }

  private Length length(Duration setUp) {
    Double minutes = spec.minutes();
    if (minutes == null) {
      return Length.steps(spec.recipe().training().totalSteps(inputs, spec.ranks()));
    }
    // Leaves time for the last step, the checkpoint and the exports, which grow with the model.
    double finishing = (held == null ? 1 : 1.75) * (4 + start.network().parameters().count() / 5e6);
    double seconds = 60 * minutes;
    double left = Math.max(seconds / 4, seconds - finishing - setUp.toMillis() / 1e3);
    return Length.seconds(torch.ranks().ofLeader(left));
  }

  private Card card(int steps, Position end) {
    String data = recipe.card().data();
    Map<String, Object> provenance = new TreeMap<>();
    UnaryOperator<String> name =
        source -> source.startsWith(Sources.HUB) ? source : "" + Path.of(source).getFileName();
    provenance.put(
        "data", data.isEmpty() ? String.join(", ", spec.data().stream().map(name).toList()) : data);
    provenance.put("inputs", inputs);
    provenance.put("steps", steps);
    provenance.put("training_seconds", Math.round(end.seconds()));
    provenance.put("device", torch.device().toString());
    provenance.put("ranks", torch.ranks().size());
    provenance.put("recipe", recipe);
    BiConsumer<String, String> credit =
        (role, bundle) -> {
          Card card = Bundle.open(Path.of(bundle)).manifest().card();
          provenance.put(role, card.description() + " Licence: " + card.licence() + ".");
        };
    Optional.ofNullable(spec.from()).ifPresent(bundle -> credit.accept("started_from", bundle));
    Optional.ofNullable(spec.teacher()).ifPresent(bundle -> credit.accept("teacher", bundle));
    return new Card(start.card().description(), start.card().licence(), provenance, Map.of());
  }
}
