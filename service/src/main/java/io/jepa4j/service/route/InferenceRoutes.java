package io.jepa4j.service.route;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.inference.model.Label;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Surprise;
import io.jepa4j.inference.model.TimedEmbedding;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Options.Default;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Route.NoOptions;
import io.jepa4j.service.request.Routes;
import jakarta.inject.Singleton;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The routes that models of every modality answer. */
@Singleton
final class InferenceRoutes implements Routes {
  private record EmbedOptions(
      @Nullable Pooling pooling,
      @Default("true") boolean normalize,
      @Nullable Integer dimensions,
      @Nullable Integer segments,
      @Nullable Integer views,
      @Default("false") boolean predict,
      @Nullable Boolean windows,
      @Nullable Double stride) {}

  private sealed interface EmbedReply {}

  private record Embeddings(@JsonValue List<float[]> all) implements EmbedReply {}

  private record WindowEmbeddings(@JsonValue List<List<TimedEmbedding>> all)
      implements EmbedReply {}

  private record EmbedAllReply(@JsonValue List<float[][]> all) {}

  private record SimilarityOptions(@Nullable Pooling pooling) {}

  private record SimilarityReply(@JsonValue List<Float> cosines) {}

  private record SurpriseReply(@JsonValue List<SurpriseMap> all) {}

  /** The map is nested lists, one level per axis of the grid. */
  private record SurpriseMap(
      double score, Object map, @Nullable List<Double> times, @Nullable List<String> tokens) {
    static SurpriseMap of(Surprise surprise) {
      return new SurpriseMap(
          surprise.score(),
          nest(surprise.map(), surprise.grid()),
          surprise.times().isEmpty() ? null : surprise.times(),
          surprise.tokens().isEmpty() ? null : surprise.tokens());
    }
  }

  private record ClassifyOptions(
      @Nullable String head,
      @Default("5") int topK,
      @Nullable Integer segments,
      @Nullable Integer views) {}

  private sealed interface ClassifyReply {}

  private record Labels(@JsonValue List<Label> best) implements ClassifyReply {}

  private record LabelLists(@JsonValue List<Labels> all) implements ClassifyReply {}

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/embed", EmbedOptions.class, EmbedReply.class, this::embed),
        Route.query("/embed_all", NoOptions.class, EmbedAllReply.class, this::embedAll),
        Route.query("/similarity", SimilarityOptions.class, SimilarityReply.class, this::compare),
        Route.query("/surprise", NoOptions.class, SurpriseReply.class, this::surprise),
        Route.query("/classify", ClassifyOptions.class, ClassifyReply.class, this::classify));
  }

  private CompletableFuture<Reply<EmbedReply>> embed(Call call, EmbedOptions options) {
    call.requireDimension(options.dimensions(), call.payload().inputs());
    double stride = requireNonNullElse(options.stride(), 0.0);
    if (requireNonNullElse(options.windows(), stride > 0)) {
      return call.run(
          Query.windows(options.pooling(), options.normalize(), stride),
          all -> call.reply().json(new WindowEmbeddings(all)));
    }
    Sampling sampling =
        requireNonNullElse(sampling(options.segments(), options.views()), Sampling.AUTO);
    return call.run(
        options.predict()
            ? Query.predictedAnswer(options.normalize())
            : Query.embedding(options.pooling(), options.normalize(), sampling),
        all ->
            call.reply().wantsNpy()
                ? call.reply().npy(all, all.size())
                : call.reply().json(new Embeddings(all)));
  }

  private CompletableFuture<Reply<EmbedAllReply>> embedAll(Call call, NoOptions none) {
    return call.run(
        Query.tokens(),
        all ->
            call.reply().wantsNpy() ? npy(call, all) : call.reply().json(new EmbedAllReply(all)));
  }

  private CompletableFuture<Reply<SimilarityReply>> compare(Call call, SimilarityOptions options) {
    return call.run(
        call.payload().sourceAndCandidates(),
        Query.embedding(options.pooling(), false),
        all -> {
          Stream<Float> cosines =
              all.stream().skip(1).map(other -> (float) Vectors.cosine(all.get(0), other));
          return call.reply().json(new SimilarityReply(cosines.toList()));
        });
  }

  private CompletableFuture<Reply<SurpriseReply>> surprise(Call call, NoOptions none) {
    return call.run(
        Query.surprise(),
        all -> call.reply().json(new SurpriseReply(all.stream().map(SurpriseMap::of).toList())));
  }

  private CompletableFuture<Reply<ClassifyReply>> classify(Call call, ClassifyOptions options) {
    return call.run(
        Query.labels(options.head(), sampling(options.segments(), options.views())),
        all -> {
          List<Labels> best =
              all.stream()
                  .map(labels -> new Labels(labels.stream().limit(options.topK()).toList()))
                  .toList();
          return call.reply().json(call.payload().isList() ? new LabelLists(best) : best.get(0));
        });
  }

  /** How a video is sampled, if the request says. */
  private static @Nullable Sampling sampling(@Nullable Integer segments, @Nullable Integer views) {
    return segments == null && views == null
        ? null
        : new Sampling(requireNonNullElse(segments, 0), requireNonNullElse(views, 1));
  }

  private static Reply<EmbedAllReply> npy(Call call, List<float[][]> all) {
    if (all.stream().anyMatch(tokens -> tokens.length != all.get(0).length)) {
      throw UNSUITABLE.because(
          "the inputs differ in length, so their tokens are not one array. Ask for JSON, or send"
              + " one at a time.");
    }
    return call.reply()
        .npy(all.stream().flatMap(Arrays::stream).toList(), all.size(), all.get(0).length);
  }

  private static Object nest(float[] values, List<Integer> sizes) {
    if (sizes.size() == 1) {
      return values;
    }
    float[][] parts = Tensor.of(values, sizes.get(0), values.length / sizes.get(0)).vectors();
    return Arrays.stream(parts).map(part -> nest(part, sizes.subList(1, sizes.size()))).toList();
  }
}
