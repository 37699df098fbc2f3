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
import java.util.AbstractList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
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
          read.names(),
          view(read.steps(), step -> view(read.channels(), channel -> at(read, channel, step))));
    }

    private static @Nullable Double at(Series read, int channel, int step) {
      double value = read.values()[channel][step];
      return Double.isNaN(value) ? null : value;
    }

    /** Made all at once, the rows would take ten times the heap of the series. */
    private static <T extends @Nullable Object> List<T> view(int size, IntFunction<T> element) {
      return new AbstractList<>() {
        @Override
        public T get(int index) {
          return element.apply(index);
        }

        @Override
        public int size() {
          return size;
        }
      };
    }
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.query("/forecast", ForecastOptions.class, ForecastReply.class, this::forecast),
        Route.query("/series", NoOptions.class, SeriesReply.class, this::series));
  }

  private CompletableFuture<Reply<ForecastReply>> forecast(Call call, ForecastOptions options) {
    return call.run(
        Query.forecast(options.head()), all -> call.reply().json(new ForecastReply(all)));
  }

  private CompletableFuture<Reply<SeriesReply>> series(Call call, NoOptions none) {
    return call.run(
        Query.series(),
        all -> call.reply().json(new SeriesReply(all.stream().map(SeriesValues::of).toList())));
  }
}
