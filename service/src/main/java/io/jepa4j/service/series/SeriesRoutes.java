package io.jepa4j.service.series;

import com.fasterxml.jackson.annotation.JsonValue;
import io.jepa4j.core.series.Series;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Route.NoOptions;
import io.jepa4j.service.request.Routes;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The routes that only time series have. */
@Singleton
final class SeriesRoutes implements Routes {
  private record ForecastOptions(@Nullable String head) {}

  private record ForecastReply(@JsonValue List<double[][]> all) {}

  private record SeriesReply(@JsonValue List<SeriesValues> all) {}

  /** JSON has no NaN, so a missing value is null. */
  private record SeriesValues(List<String> channels, List<List<@Nullable Double>> series) {
    static SeriesValues of(Series read) {
      return new SeriesValues(
          read.names(), Arrays.stream(read.rows()).map(SeriesValues::step).toList());
    }

    private static List<@Nullable Double> step(double[] values) {
      List<@Nullable Double> step = new ArrayList<>();
      for (double value : values) {
        step.add(Double.isNaN(value) ? null : value);
      }
      return step;
    }
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/forecast", ForecastOptions.class, ForecastReply.class, this::forecast),
        Route.query("/series", NoOptions.class, SeriesReply.class, this::series));
  }

  private CompletableFuture<Reply<ForecastReply>> forecast(Call call, ForecastOptions options) {
    return call.run(Query.forecast(options.head()), all -> Reply.json(new ForecastReply(all)));
  }

  private CompletableFuture<Reply<SeriesReply>> series(Call call, NoOptions none) {
    return call.run(
        Query.series(),
        all -> Reply.json(new SeriesReply(all.stream().map(SeriesValues::of).toList())));
  }
}
