package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.recipe.LeJepaSettings;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * One encoder and a projector pull the views of an input together, while a regulariser keeps the
 * batch spread out: {@link SigReg} for LeJEPA, or {@link VicReg}. Neither needs a teacher or a
 * stop-gradient.
 */
public final class ViewMatching implements Pretraining<ViewMatching.Batch> {
  /** The views as [views · batch, ...], view by view. */
  public record Batch(
      Tensor views, Tensor directions, Optional<AuxiliaryPredictor.Batch> auxiliary) {}

  private final Student student;
  private final LeJepaSettings settings;
  private final AuxiliaryPredictor auxiliary;
  private final List<Convolution> hidden = new ArrayList<>();
  private final Linear output;

  public ViewMatching(Student student, Variables variables) {
    this.student = student;
    settings = student.recipe().lejepa();
    auxiliary = new AuxiliaryPredictor(student);
    Parameters projector = new Parameters().child("projector");
    int width = student.encoder().spec().width();
    List<Integer> widths = settings.projector();
    for (int next : widths.subList(0, widths.size() - 1)) {
      // On a single pixel, a 1×1 convolution is a linear layer with batch normalisation.
      hidden.add(Convolution.create(projector.child("hidden" + hidden.size()), width, next, 1, 1));
      width = next;
    }
    output =
        Linear.create(
            projector.child("output"),
            width,
            widths.get(widths.size() - 1),
            1 / Math.sqrt(3.0 * width));
    variables.addLearned(student.network().parameters(), student.start().weights());
    variables.addLearned(projector, projector.initial(student.seeds().seed()));
  }

  @Override
  public Batch batch(Views source, int index, double progress) {
    List<Tensor> views =
        source.batch(
            index, Collections.nCopies(settings.views(), student.start().preprocessing()), false);
    Tensor directions =
        SigReg.directions(
            output.outputs(), settings.directions(), student.seeds().stream("directions", index));
    return new Batch(
        Tensor.stack(views).mergeFirstAxes(),
        directions,
        auxiliary.batch(index, progress, views.get(0)));
  }

  @Override
  public Objective.Loss loss(TorchOps ops, Batch batch) {
    Torch torch = ops.torch();
    Encoder encoder = student.encoder();
    NDArray embeddings =
        encoder.pool(
            ops, encoder.apply(ops, torch.upload(batch.views())), encoder.spec().poolings().get(0));
    NDArray projections = // [views, batch, width]
        torch.math().byView(project(ops, embeddings), settings.views());
    Objective.Loss own =
        student.recipe().objective() == Recipe.Method.VICREG
            ? VicReg.loss(torch, projections, student.recipe().vicreg())
            : leJepa(torch, projections, batch.directions());
    NDArray partners = torch.math().otherView(embeddings, settings.views());
    return auxiliary.join(
        ops, new Objective.Loss(own.total(), own.terms(), embeddings, partners), batch.auxiliary());
  }

  private Objective.Loss leJepa(Torch torch, NDArray projections, Tensor directions) {
    NDArray invariance =
        torch
            .script("($views - $views.mean([0])).square().mean()")
            .with("views", projections)
            .run();
    NDArray sigreg = SigReg.loss(torch, projections, torch.upload(directions));
    return new Objective.Loss(
        torch.math().weightedSum(1 - settings.lambda(), invariance, settings.lambda(), sigreg),
        new TreeMap<>(Map.of("invariance", invariance, "sigreg", sigreg)));
  }

  private NDArray project(TorchOps ops, NDArray embeddings) {
    NDArray x = ops.reshape(embeddings, -1, 1, 1);
    for (Convolution layer : hidden) {
      x = ops.activate(ops.convolution(x, layer), Activation.RELU);
    }
    return ops.linear(ops.reshape(x, -1), output);
  }
}
