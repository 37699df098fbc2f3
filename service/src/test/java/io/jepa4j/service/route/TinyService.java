package io.jepa4j.service.route;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.export.freeze.Exporter;
import io.quarkus.test.common.QuarkusTestResourceLifecycleManager;
import java.nio.file.Path;
import java.util.Map;
import java.util.UUID;

/** Starts the service with two tiny models and small limits. The first has no predictor. */
public final class TinyService implements QuarkusTestResourceLifecycleManager {
  static final int MAX_BODY_BYTES = 30_000_000;
  static final int MAX_INPUTS = 100;

  @Override
  public Map<String, String> start() {
    Checkpoint table = TinyModels.TABLE.checkpoint();
    Architecture bare =
        new Architecture(table.architecture().encoder(), null, table.architecture().heads());
    Exporter.of(Precision.FP32)
        .export(
            new Checkpoint(bare, table.preprocessing(), table.weights(), table.card()),
            Path.of("target/tiny/vit"));
    Exporter.of(Precision.INT8)
        .export(TinyModels.CONVOLUTIONS.checkpoint(), Path.of("target/tiny/int8"));
    return Map.of(
        "jepa4j.model",
        "target/tiny/vit,jepa=target/tiny/int8",
        "jepa4j.max-body-bytes",
        Integer.toString(MAX_BODY_BYTES),
        "jepa4j.max-queued-bytes",
        Integer.toString(MAX_BODY_BYTES),
        "jepa4j.max-inputs",
        Integer.toString(MAX_INPUTS),
        "jepa4j.data-dir",
        "target/tiny/data-" + UUID.randomUUID(),
        "jepa4j.max-reply-numbers",
        "10000");
  }

  @Override
  public void stop() {}
}
