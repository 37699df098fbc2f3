package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.series.SeriesPreprocessing;
import io.jepa4j.trainer.modality.FitTask;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code fit forecast}. It takes seconds, so ranks do not share the work. */
final class ForecastTask implements FitTask {
  @Option(
      names = "--context",
      paramLabel = "STEPS",
      description = "How many steps a forecast reads. Default: the model's window.")
  @Nullable Integer context;

  @Option(
      names = "--horizon",
      paramLabel = "STEPS",
      description = "How many steps it predicts. Default: 2/7 of the context, such as 96 of 336.")
  @Nullable Integer horizon;

  @Override
  public String name() {
    return "forecast";
  }

  @Override
  public void refuseOptions(String chosen) {
    if (context != null || horizon != null) {
      throw INVALID.because("fit %s takes no --context or --horizon. Leave it out.", chosen);
    }
  }

  @Override
  public Optional<Result> run(Request request) {
    if (request.fineTune()) {
      throw INVALID.because("fit forecast takes no --fine-tune. Leave it out.");
    }
    int past =
        requireNonNullElse(
            context, SeriesPreprocessing.of(request.model().preprocessing()).steps());
    Forecaster.Spec spec =
        new Forecaster.Spec(past, requireNonNullElse(horizon, Math.max(1, 2 * past / 7)));
    return request.torch().ranks().isLeader()
        ? Optional.of(
            new ForecastFit(request.torch(), request.model(), request.head(), spec).run(request))
        : Optional.empty();
  }
}
