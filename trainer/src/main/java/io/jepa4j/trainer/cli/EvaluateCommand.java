package io.jepa4j.trainer.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.Segmenter;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.ModelOptions;
import io.jepa4j.trainer.evaluate.Evaluation;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.HeadScores;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.parallel.Mpi;
import io.jepa4j.trainer.run.Modalities;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.vision.segment.MaskSet;
import io.jepa4j.trainer.vision.segment.MaskedImages;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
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
    clips
        .frames()
        .ifPresent(
            asked -> requireFrames(asked, ImagePreprocessing.of(preprocessing).frameCount()));
    boolean masks = MaskedImages.existsAt(test, data.masks);
    LabelledFiles labelled = masks ? null : modality.labelled(test, data.columns).orElse(null);
    Evaluation.Result probes;
    List<Measurement> measured;
    try (Torch torch = device.torch()) {
      probes =
          train == null || labelled == null
              ? null
              : new Evaluation(torch, bundle, modality.baseline(), MAX_UNREADABLE)
                  .run(
                      data.labelled(modality, train).withSeveralClasses(),
                      labelled,
                      clips.sampling().orElse(Sampling.AUTO));
      measured =
          modality.measure(
              new EvaluationInput(torch, bundle, Optional.ofNullable(train), test, data.columns));
    }
    Map<String, HeadScores> heads =
        masks || labelled != null ? scoreHeads(bundle, labelled) : Map.of();
    if (probes == null && heads.isEmpty() && measured.isEmpty()) {
      throw Jepa4jException.Kind.INVALID.because(
          "%s has no head%s for this data. Add one with `jepa4j fit`%s.",
          source,
          head == null ? "" : " \"" + head + "\"",
          masks ? "" : ", or give --train to score its encoder");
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
  }

  private void requireFrames(int asked, int frames) {
    if (asked != frames) {
      throw Jepa4jException.Kind.INVALID.because(
          "--clips is %s, and this model takes %d frames. Give that number, or fit a head with"
              + " these --clips.",
          clips.text, frames);
    }
  }

  /** Segmenters for masks; for labels, the classifiers that know some of them. */
  private Map<String, HeadScores> scoreHeads(Bundle bundle, @Nullable LabelledFiles labelled) {
    Map<String, Head.Spec> chosen = new TreeMap<>(bundle.manifest().architecture().heads());
    chosen.keySet().removeIf(name -> head != null && !head.equals(name));
    chosen.values().removeIf(spec -> spec.task() == Head.Task.PERTURB); // Its modality scores it.
    chosen
        .values()
        .removeIf(
            spec ->
                spec instanceof Segmenter.Spec
                    ? labelled != null
                    : labelled == null
                        || Collections.disjoint(Set.copyOf(spec.labels()), labelled.labels()));
    Map<String, HeadScores> scores = new TreeMap<>();
    if (!chosen.isEmpty()) {
      try (Model model =
          Model.load(bundle.folder(), ModelOptions.defaults().withDevice(device.forInference()))) {
        chosen.forEach(
            (name, spec) -> {
              HeadScorer scorer = new HeadScorer(model, name, MAX_UNREADABLE, Mpi.join());
              scores.put(
                  name,
                  spec instanceof Segmenter.Spec segmenter
                      ? scorer.segment(
                          segmenter.legend(), MaskSet.of(data.masked(test), segmenter.legend()))
                      : scorer.classify(
                          spec.labels(), requireNonNull(labelled), clips.sampling().orElse(null)));
            });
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
    heads.forEach((name, scores) -> Tables.print(out, "Head " + name, scores));
    for (Measurement one : measured) {
      out.println(one.title());
      Tables.print(out, one.table());
    }
  }
}
