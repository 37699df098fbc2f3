package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.trainer.data.ExampleReader;
import io.jepa4j.trainer.evaluate.ClassTestSet;
import io.jepa4j.trainer.evaluate.Evaluation;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.HeadScores;
import io.jepa4j.trainer.evaluate.TestSet;
import io.jepa4j.trainer.labels.DataOptions;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.parallel.Mpi;
import io.jepa4j.trainer.torch.Torch;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "evaluate",
    description = "Score a model's heads, and with --train its encoder, on labelled data.")
final class EvaluateCommand implements Runnable {
  private static final double MAX_UNREADABLE = 0.05;

  @Option(names = "--model", required = true, paramLabel = "SOURCE", description = Main.SOURCE)
  String source;

  @Option(
      names = "--train",
      paramLabel = "DATA",
      description = "Labelled data to fit k-NN and a linear probe on, beside baselines.")
  @Nullable Path train;

  @Option(
      names = "--test",
      required = true,
      paramLabel = "DATA",
      description = "<class>/<file> folders, a list, a table, or a folder with images/ and masks/.")
  Path test;

  @Option(
      names = "--head",
      paramLabel = "NAME",
      description = "One head. Default: each that suits the data.")
  @Nullable String head;

  @Option(names = "--json", description = "Print JSON instead of tables.")
  boolean json;

  @Option(names = "--save-scores", description = "Also record the scores in the bundle's manifest.")
  boolean saveScores;

  @Mixin ClipsOption clips;
  @Mixin DataOptions data;

  @Mixin DeviceOptions device;

  @Spec CommandSpec command;

  @Override
  public void run() {
    Bundle bundle = ModelSource.find(source).bundle();
    Preprocessing preprocessing = bundle.manifest().preprocessing();
    Modality modality = Modalities.of(preprocessing);
    clips.frames().ifPresent(asked -> requireFrames(asked, modality.frames(preprocessing)));
    Optional<TestSet> own = modality.testSet(test, data);
    Optional<LabelledFiles> labelled =
        own.isPresent() ? Optional.empty() : modality.labelled(test, data.columns);
    Evaluation.Result probes;
    List<Measurement> measured;
    try (Torch torch = device.torch()) {
      probes =
          train == null || labelled.isEmpty()
              ? null
              : probe(torch, bundle, modality.requireLabelled(train, data.columns), labelled.get());
      measured =
          modality.measure(
              new EvaluationInput(torch, bundle, Optional.ofNullable(train), test, data.columns));
    }
    Map<String, HeadScores> heads =
        own.or(() -> labelled.map(files -> new ClassTestSet(files, clips.sampling().orElse(null))))
            .map(set -> scoreHeads(bundle, set))
            .orElse(Map.of());
    if (probes == null && heads.isEmpty() && measured.isEmpty()) {
      throw INVALID.because(
          "%s has no head%s for this data. Add one with `jepa4j fit`%s.",
          source,
          head == null ? "" : " \"" + head + "\"",
          own.isPresent() ? "" : ", or give --train to score its encoder");
    }
    print(command.commandLine().getOut(), probes, heads, measured);
    if (saveScores && Mpi.join().isLeader()) {
      Card card =
          bundle.manifest().card().withMoreScores("", probes == null ? Map.of() : probes.scores());
      for (Map.Entry<String, HeadScores> scored : heads.entrySet()) {
        card = card.withMoreScores(scored.getKey() + ".test_", scored.getValue().scores());
      }
      for (Measurement one : measured) {
        card = card.withMoreScores(one.key() + ".", one.scores());
      }
      bundle.with(card);
    }
    heads.forEach((name, scores) -> Tables.warn(command.commandLine(), scores.warnings(name)));
    measured.forEach(one -> Tables.warn(command.commandLine(), one.warnings()));
  }

  private void requireFrames(int asked, int frames) {
    if (asked != frames) {
      throw INVALID.because(
          "--clips is %s, and this model takes %d frames. Give that number, or fit a head with"
              + " these --clips.",
          clips.text, frames);
    }
  }

  private Evaluation.Result probe(
      Torch torch, Bundle bundle, LabelledFiles known, LabelledFiles asked) {
    Preprocessing preprocessing = bundle.manifest().preprocessing();
    Modality modality = Modalities.of(preprocessing);
    ExampleReader reader =
        modality.examples(
            preprocessing,
            Stream.concat(known.files().stream(), asked.files().stream()).toList(),
            clips.sampling().orElse(Sampling.AUTO));
    return new Evaluation(torch, bundle, modality.baseline(), MAX_UNREADABLE)
        .run(known.withSeveralClasses(), asked, reader);
  }

  private Map<String, HeadScores> scoreHeads(Bundle bundle, TestSet set) {
    Map<String, Head.Spec> chosen = new TreeMap<>(bundle.manifest().architecture().heads());
    chosen.keySet().removeIf(name -> head != null && !head.equals(name));
    chosen.values().removeIf(spec -> !set.suits(spec));
    Map<String, HeadScores> scores = new TreeMap<>();
    if (!chosen.isEmpty()) {
      try (Model model =
          Model.load(bundle.folder(), ModelOptions.defaults().withDevice(device.forInference()))) {
        chosen.forEach(
            (name, spec) ->
                scores.put(
                    name,
                    set.score(new HeadScorer(model, name, MAX_UNREADABLE, Mpi.join()), spec)));
      }
    }
    return scores;
  }

  private void print(
      PrintWriter out,
      Evaluation.@Nullable Result probes,
      Map<String, HeadScores> heads,
      List<Measurement> measured) {
    if (json) {
      ObjectNode all = probes == null ? Json.MAPPER.createObjectNode() : probes.json();
      measured.forEach(one -> all.set(one.key(), Json.MAPPER.valueToTree(one.scores())));
      out.println(all.set("heads", Json.MAPPER.valueToTree(heads)).toString());
      return;
    }
    if (probes != null) {
      out.printf(
          Locale.ROOT,
          "%,d training and %,d test inputs, %d classes%n",
          probes.train(),
          probes.test(),
          probes.classes());
      Tables.print(out, probes.table());
    }
    heads.forEach(
        (name, scores) -> Tables.print(out, scores.title("Head " + name), scores.tables()));
    measured.forEach(one -> Tables.print(out, one.title(), List.of(one.table())));
  }
}
