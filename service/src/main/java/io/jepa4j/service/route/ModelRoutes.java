package io.jepa4j.service.route;

import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.Segmenter;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.request.Replies;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Says what is loaded. */
@Path("/")
public final class ModelRoutes {
  private record HeadInfo(
      String name, Head.Task task, List<String> labels, @Nullable List<String> colours) {}

  private record ModelInfo(
      String name,
      String description,
      String modality,
      int dimension,
      long parameters,
      int[] inputShape,
      @Nullable Integer shortSide,
      Grid grid,
      List<Pooling> poolings,
      boolean surprise,
      boolean predictsAnswers,
      List<HeadInfo> heads,
      Precision precision,
      String device,
      String licence,
      Map<String, Double> scores,
      String fingerprint) {}

  private final Models models;

  ModelRoutes(Models models) {
    this.models = models;
  }

  @GET
  @Path("models")
  public Response list() {
    return Replies.json(models.all().stream().map(ModelRoutes::describe).toList()).build();
  }

  private static HeadInfo describe(String name, Head.Spec head) {
    List<String> colours =
        head instanceof Segmenter.Spec segmenter
            ? segmenter.legend().classes().stream().map(Legend.Entry::shown).toList()
            : null;
    return new HeadInfo(name, head.task(), head.labels(), colours);
  }

  private static ModelInfo describe(ServedModel served) {
    Manifest manifest = served.manifest();
    Architecture architecture = manifest.architecture();
    return new ModelInfo(
        served.name(),
        manifest.card().description(),
        manifest.modality(),
        served.model().dimension(),
        manifest.network().parameters().child(Network.ENCODER).count(),
        manifest.preprocessing().shape(),
        manifest.preprocessing() instanceof ImagePreprocessing pixels ? pixels.shortSide() : null,
        served.grid(),
        architecture.encoder().poolings(),
        architecture.predictor() != null,
        served.model().answers(Query.predictedAnswer(true)),
        architecture.heads().entrySet().stream()
            .map(head -> describe(head.getKey(), head.getValue()))
            .toList(),
        manifest.precision(),
        served.model().device().toString(),
        manifest.card().licence(),
        manifest.card().scores(),
        manifest.fingerprint());
  }
}
