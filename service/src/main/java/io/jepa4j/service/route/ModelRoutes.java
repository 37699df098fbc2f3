package io.jepa4j.service.route;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.model.ModelDetails;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Route.NoOptions;
import io.jepa4j.service.request.Routes;
import io.quarkus.arc.All;
import io.vertx.core.http.HttpMethod;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Says what is loaded. */
@Singleton
final class ModelRoutes implements Routes {
  private record ModelsReply(@JsonValue List<Model> all) {}

  private record ModelHead(
      String name,
      Head.Task task,
      List<String> labels,
      @JsonAnyGetter Map<String, Object> details) {}

  private record Model(
      String name,
      String description,
      String modality,
      int dimension,
      long parameters,
      int[] inputShape,
      Grid grid,
      List<Pooling> poolings,
      boolean surprise,
      boolean predictsAnswers,
      List<ModelHead> heads,
      Precision precision,
      String device,
      String licence,
      Map<String, Double> scores,
      String fingerprint,
      @JsonAnyGetter Map<String, Object> details) {}

  private final List<ModelDetails> modalities;

  ModelRoutes(@All List<ModelDetails> modalities) {
    this.modalities = modalities;
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.of(HttpMethod.GET, "/models", NoOptions.class, ModelsReply.class, this::list));
  }

  private CompletableFuture<Reply<ModelsReply>> list(Call call, NoOptions none) {
    return completedFuture(
        call.reply()
            .json(new ModelsReply(call.models().all().stream().map(this::describe).toList())));
  }

  private ModelHead describe(String name, Head.Spec head) {
    return new ModelHead(name, head.task(), head.labels(), details(modality -> modality.of(head)));
  }

  private Model describe(ServedModel served) {
    Manifest manifest = served.manifest();
    Architecture architecture = manifest.architecture();
    return new Model(
        served.name(),
        manifest.card().description(),
        manifest.modality(),
        served.model().dimension(),
        manifest.network().parameters().child(Network.ENCODER).count(),
        manifest.preprocessing().shape(),
        architecture.encoder().stem().grid(manifest.preprocessing().shape()),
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
        manifest.fingerprint(),
        details(modality -> modality.of(manifest.preprocessing())));
  }

  private Map<String, Object> details(Function<ModelDetails, Map<String, Object>> ask) {
    Map<String, Object> all = new HashMap<>();
    modalities.stream().map(ask).forEach(all::putAll);
    return all;
  }
}
