package io.jepa4j.service.series;

import io.jepa4j.core.series.Series;
import io.jepa4j.inference.model.Query;
import io.jepa4j.service.access.ReadOnly;
import io.jepa4j.service.request.Calls;
import io.jepa4j.service.request.Replies;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** The routes that only time series have. {@code META-INF/openapi.yaml} describes them. */
@Path("/")
@Produces(MediaType.WILDCARD)
@ReadOnly
public final class SeriesRoutes {
  /** JSON has no NaN, so a missing value is null. */
  private record SeriesReply(List<String> channels, List<List<@Nullable Double>> series) {
    static SeriesReply of(Series read) {
      return new SeriesReply(
          read.names(), Arrays.stream(read.rows()).map(SeriesReply::step).toList());
    }

    private static List<@Nullable Double> step(double[] values) {
      List<@Nullable Double> step = new ArrayList<>();
      for (double value : values) {
        step.add(Double.isNaN(value) ? null : value);
      }
      return step;
    }
  }

  private final Calls calls;

  SeriesRoutes(Calls calls) {
    this.calls = calls;
  }

  @POST
  @Path("forecast")
  public CompletionStage<Response> forecast(RoutingContext http) {
    return calls.answer(
        http,
        Set.of("head"),
        call ->
            call.run(
                call.payload().inputs(),
                Query.forecast(call.options().text("head").orElse(null)),
                Replies::json));
  }

  @POST
  @Path("series")
  public CompletionStage<Response> series(RoutingContext http) {
    return calls.answer(
        http,
        Set.of(),
        call ->
            call.run(
                call.payload().inputs(),
                Query.series(),
                all -> Replies.json(all.stream().map(SeriesReply::of).toList())));
  }
}
