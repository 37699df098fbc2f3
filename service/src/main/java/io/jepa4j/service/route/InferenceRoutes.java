package io.jepa4j.service.route;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.Clips;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.inference.model.Label;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Segmentation;
import io.jepa4j.inference.model.Surprise;
import io.jepa4j.service.access.ReadOnly;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Calls;
import io.jepa4j.service.request.Input;
import io.jepa4j.service.request.Replies;
import io.jepa4j.service.vision.SegmentFormat;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** The routes that run a model. {@code META-INF/openapi.yaml} describes them. */
@Path("/")
@Produces(MediaType.WILDCARD)
@ReadOnly
public final class InferenceRoutes {
  private static final int DEFAULT_TOP_K = 5;

  private static final Set<String> EMBEDDING_OPTIONS =
      Set.of(
          "normalize", "pooling", "truncate", "segments", "views", "windows", "stride", "predict");

  private final Calls calls;
  private final Limits limits;

  InferenceRoutes(Calls calls, Limits limits) {
    this.calls = calls;
    this.limits = limits;
  }

  /** A map as nested lists, one level per axis of the grid. */
  private record SurpriseReply(
      double score, Object map, @Nullable List<Double> times, @Nullable List<String> tokens) {
    static SurpriseReply of(Surprise surprise) {
      return new SurpriseReply(
          surprise.score(),
          nest(surprise.map(), surprise.grid()),
          surprise.times().isEmpty() ? null : surprise.times(),
          surprise.tokens().isEmpty() ? null : surprise.tokens());
    }
  }

  @POST
  @Path("embed")
  public CompletionStage<Response> embed(RoutingContext http) {
    boolean binary = Replies.wantsNpy(http);
    return calls.answer(
        http,
        EMBEDDING_OPTIONS,
        call -> {
          boolean normalize = call.options().flag("normalize", true);
          call.requireWholeVectors(call.payload().inputs());
          double stride = call.options().seconds("stride", 0);
          if (call.options().flag("windows", stride > 0)) {
            return call.run(
                call.payload().inputs(),
                Query.windows(pooling(call), normalize, stride),
                Replies::json);
          }
          return call.run(
              call.payload().inputs(),
              call.options().flag("predict", false)
                  ? Query.predictedAnswer(normalize)
                  : Query.embedding(
                      pooling(call), normalize, call.options().sampling().orElse(Sampling.AUTO)),
              vectors -> binary ? Replies.npy(vectors, vectors.size()) : Replies.json(vectors));
        });
  }

  @POST
  @Path("embed_all")
  public CompletionStage<Response> embedAll(RoutingContext http) {
    boolean binary = Replies.wantsNpy(http);
    return calls.answer(
        http,
        Set.of("truncate"),
        call ->
            call.run(
                call.payload().inputs(),
                Query.tokens(),
                all ->
                    binary
                        ? Replies.npy(
                            all.stream().flatMap(Arrays::stream).toList(),
                            all.size(),
                            commonLength(all))
                        : Replies.json(all)));
  }

  @POST
  @Path("similarity")
  public CompletionStage<Response> similarity(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("pooling", "truncate"),
        call ->
            call.run(
                call.payload().sourceAndCandidates(),
                Query.embedding(pooling(call), false),
                vectors ->
                    Replies.json(
                        vectors.stream()
                            .skip(1)
                            .map(other -> (float) Vectors.cosine(vectors.get(0), other))
                            .toList())));
  }

  @POST
  @Path("surprise")
  public CompletionStage<Response> surprise(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("truncate"),
        call ->
            call.run(
                call.payload().inputs(),
                Query.surprise(),
                all -> Replies.json(all.stream().map(SurpriseReply::of).toList())));
  }

  @POST
  @Path("classify")
  public CompletionStage<Response> classify(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("top_k", "head", "truncate", "segments", "views"),
        call -> {
          int most = call.options().count("top_k", DEFAULT_TOP_K);
          return call.run(
              call.payload().inputs(),
              Query.labels(
                  call.options().text("head").orElse(null), call.options().sampling().orElse(null)),
              all -> {
                List<List<Label>> best =
                    all.stream().map(labels -> labels.stream().limit(most).toList()).toList();
                return Replies.json(call.payload().isList() ? best : best.get(0));
              });
        });
  }

  @POST
  @Path("segment")
  public CompletionStage<Response> segment(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("format", "head"),
        call -> {
          SegmentFormat format =
              call.options().choice("format", SegmentFormat.class).orElse(SegmentFormat.JSON);
          List<Input> inputs = call.payload().inputs();
          if (format.isPicture() && inputs.size() > 1) {
            throw Jepa4jException.Kind.INVALID.because(
                "this format is one picture, and there are %d inputs. Send one, or ask for json or"
                    + " rle.",
                inputs.size());
          }
          return call.run(
              inputs,
              Query.segmentation(call.options().text("head").orElse(null)),
              all ->
                  format.reply(
                      withinLimit(all), call.payload().isList(), () -> cover(call, inputs.get(0))));
        });
  }

  private static int commonLength(List<float[][]> all) {
    if (all.stream().anyMatch(tokens -> tokens.length != all.get(0).length)) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "the inputs differ in length, so their tokens are not one array. Ask for JSON, or send"
              + " one at a time.");
    }
    return all.get(0).length;
  }

  private static @Nullable Pooling pooling(Call call) {
    return call.options().choice("pooling", Pooling.class).orElse(null);
  }

  private static Object nest(float[] values, List<Integer> sizes) {
    if (sizes.size() == 1) {
      return values;
    }
    float[][] parts = Tensor.of(values, sizes.get(0), values.length / sizes.get(0)).vectors();
    return Arrays.stream(parts).map(part -> nest(part, sizes.subList(1, sizes.size()))).toList();
  }

  /** Masks are drawn at the inputs' own size, and a small file can hold a huge picture. */
  private List<Segmentation> withinLimit(List<Segmentation> all) {
    long pixels = all.stream().mapToLong(Segmentation::pixels).sum();
    if (pixels > limits.pixels()) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the masks would cover %,d pixels, and the limit is %,d. Send fewer inputs, or raise"
              + " --max-pixels.",
          pixels, limits.pixels());
    }
    return all;
  }

  /** The picture that was segmented. The model has already held it against the other limits. */
  private Picture cover(Call call, Input input) {
    Preprocessing preprocessing =
        call.model(Query.segmentation(call.options().text("head").orElse(null)), List.of(input))
            .manifest()
            .preprocessing();
    try (Clips clips =
        ImagePreprocessing.of(preprocessing)
            .open(
                Content.of(call.contentOf(input)),
                InputLimits.of(limits.pixels(), Double.MAX_VALUE))) {
      return clips.cover();
    }
  }
}
