package io.jepa4j.trainer.vision.decode;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.evaluate.Warnings;
import io.jepa4j.trainer.loop.Journal;
import io.jepa4j.trainer.loop.Length;
import io.jepa4j.trainer.loop.Loop;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.Chart;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import io.jepa4j.trainer.vision.data.ClipReader;
import io.jepa4j.trainer.vision.data.Corpus;
import io.jepa4j.trainer.vision.mask.ImageMasks;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Carries out {@code fit decoder}: trains beside the frozen networks, scores, and writes the bundle
 * with its report.
 */
final class DecoderFit {
  private static final int MAX_HELD = 64;
  private static final int MEAN_OF = 256;

  private final FitTask.Request request;
  private final Torch torch;
  private final Recipe recipe;
  private final Checkpoint model;
  private final Architecture architecture;
  private final ImagePreprocessing pixels;
  private final Corpus train;
  private final Corpus held;
  private final Unreadable unreadable;

  /** Without validation data, some is split from the training data. */
  DecoderFit(FitTask.Request request) {
    this.request = request;
    torch = request.torch();
    recipe = request.recipes().apply("fit-decoder");
    model = request.model();
    Architecture before = model.architecture();
    if (before.predictor() == null) {
      throw INVALID.because(
          "this model has no predictor, whose latents a decoder paints. Use one made by `jepa4j"
              + " pretrain`.");
    }
    architecture =
        new Architecture(
            before.encoder(),
            before.predictor(),
            before.heads(),
            recipe.section(DecoderSettings.class).spec());
    pixels = ImagePreprocessing.of(model.preprocessing());
    Corpus all = Corpus.of(request.train());
    Holdout<Corpus> split =
        Holdout.of(
            all,
            request.validation().map(Corpus::of),
            Collections.nCopies(all.size(), ""),
            Corpus::select,
            recipe);
    train = split.train();
    held = split.validation();
    unreadable = new Unreadable(train.size() + held.size(), recipe.training().maxUnreadable());
  }

  /** Only the leader gets a result. */
  Optional<FitTask.Result> run() {
    Network network = new Network(architecture, pixels.shape());
    Parameters learned = network.parameters().child(Network.DECODER);
    Seeds seeds = new Seeds(recipe.training().seed());
    Variables variables = new Variables(torch);
    variables.addConstant(network.parameters().child(Network.ENCODER), model.weights());
    variables.addConstant(network.parameters().child(Network.PREDICTOR), model.weights());
    Weights initial = learned.initial(seeds.seed());
    String mean = network.decoder().orElseThrow().mean().name();
    variables.addLearned(
        learned,
        learned.valued(each -> each.name().equals(mean) ? meanFrame() : initial.read(each.name())));

    Views views =
        train.views(
            new Feed(
                recipe,
                recipe.training().batchSize(),
                List.of(pixels),
                torch.ranks(),
                unreadable,
                Optional.empty()));
    Recipe masks =
        Recipes.with(recipe, pixels.frames() == null ? "objective=ijepa" : "objective=vjepa");
    Diffusion diffusion =
        new Diffusion(
            network,
            network.decoder().orElseThrow(),
            new ImageMasks(masks).at(network.encoder().grid(), 1),
            step -> views.batch(step, List.of(pixels), true).get(0),
            new Seeds(seeds.seed() + torch.ranks().rank()));
    Journal.InMemory journal = new Journal.InMemory();
    Length length =
        request
            .deadline()
            .map(end -> Math.max(3, 0.85 * Duration.between(Instant.now(), end).toSeconds() - 5))
            .map(seconds -> Length.seconds(torch.ranks().ofLeader(seconds)))
            .orElse(Length.steps(recipe.training().totalSteps(train.size(), torch.ranks().size())));
    int steps = new Loop<>(torch, variables, diffusion, recipe, journal).run(length);
    if (!torch.ranks().isLeader()) {
      return Optional.empty();
    }

    Gallery gallery =
        new Gallery(
            TorchOps.exact(torch, variables),
            diffusion,
            pixels,
            read(held, MAX_HELD),
            recipe.section(DecoderSettings.class).samplingSteps());
    List<String> warnings = new ArrayList<>(gallery.warnings());
    warnings.addAll(Warnings.ifTooShort(steps, request.deadline().isPresent()));
    Card card = model.card().withMoreScores(Network.DECODER + ".validation_", gallery.scores());
    Bundle bundle = request.export(architecture, variables.weights(), card);
    Staged.write(
        bundle.file(Bundle.REPORT),
        new Page("What the predictor expects")
            .warnings(warnings)
            .paragraph(
                "The decoder is given only the predicted latents of the hidden regions, and never a"
                    + " pixel. What the predictor expects is the mean of all that those latents"
                    + " allow, so it is blurred where they are unsure. These inputs were not among"
                    + " those that it was trained on.")
            .table(gallery.table())
            .heading("Pictures")
            .pairs(gallery.figures())
            .heading("Curves")
            .charts(Chart.all(journal.lines()))
            .unreadable(unreadable.lines())
            .html());
    return Optional.of(new FitTask.Result("Validation", List.of(gallery.table()), warnings));
  }

  private Map<Path, Tensor> read(Corpus files, int most) {
    Map<Path, Tensor> inputs = new LinkedHashMap<>();
    ClipReader.central(pixels, files, most, unreadable, inputs::put);
    if (inputs.isEmpty()) {
      throw INVALID.because(
          "no validation file can be read. One of them is %s", unreadable.lines().get(0));
    }
    return inputs;
  }

  private Tensor meanFrame() {
    int plane = pixels.width() * pixels.height();
    int frames = pixels.frameCount();
    double[] sums = new double[3 * plane];
    AtomicInteger count = new AtomicInteger();
    ClipReader.central(
        pixels,
        train,
        MEAN_OF,
        unreadable,
        (file, input) -> {
          count.addAndGet(frames);
          for (int i = 0; i < input.data().length; i++) {
            sums[i / (frames * plane) * plane + i % plane] += input.data()[i];
          }
        });
    Tensor mean = Tensor.zeros(pixels.shape());
    for (int i = 0; i < mean.data().length; i++) {
      mean.data()[i] = (float) (sums[i / (frames * plane) * plane + i % plane] / count.get());
    }
    return mean;
  }
}
