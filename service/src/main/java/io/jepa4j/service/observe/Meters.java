package io.jepa4j.service.observe;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.jepa4j.inference.engine.Observer;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.exchange.Exchanges;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** Every metric of jepa4j's own. Their labels take only values that the operator has chosen. */
@Singleton
public final class Meters {
  private static final String MODEL = "model";
  private static final Duration[] BUCKETS =
      LongStream.of(1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000, 120_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private final MeterRegistry registry;
  private final Meter.MeterProvider<Timer> requests;
  private final Meter.MeterProvider<Timer> stages;

  Meters(MeterRegistry registry) {
    this.registry = registry;
    requests = timers("jepa4j.request", "From a request's headers to the end of its reply");
    stages = timers("jepa4j.stage", "The time in one stage, per request, input or batch");
  }

  public void watch(Exchanges exchanges) {
    Gauge.builder("jepa4j.requests.open", exchanges::open)
        .description("Requests that have not been answered")
        .register(registry);
    Gauge.builder("jepa4j.queued.bytes", exchanges::queuedBytes)
        .description("What counts against --max-queued-bytes")
        .register(registry);
    Gauge.builder("jepa4j.decoded.bytes", exchanges.memory()::used)
        .description("What counts against --max-decoded-bytes")
        .register(registry);
    Gauge.builder("jepa4j.waiting.for.memory", exchanges.memory()::waiting)
        .description("Requests and inputs that wait for room within --max-decoded-bytes")
        .register(registry);
  }

  public void watchQueue(String model, Supplier<Number> waiting) {
    Gauge.builder("jepa4j.waiting.inputs", waiting)
        .description("What counts against --max-waiting")
        .tag(MODEL, model)
        .register(registry);
  }

  public void reloaded(String model, boolean swapped) {
    registry
        .counter("jepa4j.reloads", MODEL, model, "outcome", swapped ? "swapped" : "refused")
        .increment();
  }

  /** The meters of a name outlive any one model that is served under it. */
  public Observer observerOf(String model) {
    Map<Observer.Stage, Timer> timers = new EnumMap<>(Observer.Stage.class);
    DistributionSummary sizes =
        DistributionSummary.builder("jepa4j.batch.size")
            .description("Images or clips in one run of the encoder")
            .serviceLevelObjectives(1, 2, 4, 8, 16, 32, 64, 128, 256)
            .tag(MODEL, model)
            .register(registry);
    for (Observer.Stage stage : Observer.Stage.values()) {
      timers.put(
          stage, stages.withTags(MODEL, model, "stage", stage.name().toLowerCase(Locale.ROOT)));
    }
    return (stage, inputs, nanos) -> {
      requireNonNull(timers.get(stage)).record(nanos, NANOSECONDS);
      if (stage == Observer.Stage.INFERENCE) {
        sizes.record(inputs);
      }
    };
  }

  void record(Outcome outcome) {
    requests
        .withTags(
            MODEL,
            outcome.model(),
            "route",
            outcome.route(),
            "method",
            outcome.method(),
            "status",
            Integer.toString(outcome.status()))
        .record(outcome.nanos(), NANOSECONDS);
    for (Exchange.Step step : outcome.steps()) {
      stages
          .withTags(MODEL, outcome.model(), "stage", step.name())
          .record(step.end() - step.start(), NANOSECONDS);
    }
  }

  private Meter.MeterProvider<Timer> timers(String name, String description) {
    return Timer.builder(name)
        .description(description)
        .serviceLevelObjectives(BUCKETS)
        .withRegistry(registry);
  }
}
