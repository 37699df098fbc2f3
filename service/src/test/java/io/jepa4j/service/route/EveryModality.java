package io.jepa4j.service.route;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.core.testing.TinyText;
import io.jepa4j.core.testing.Tones;
import io.jepa4j.export.freeze.Exporter;
import io.quarkus.test.common.QuarkusTestResourceLifecycleManager;
import io.quarkus.test.junit.QuarkusTestProfile;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** A service with models of pictures, texts, series, cells and the toy modality. */
public final class EveryModality implements QuarkusTestProfile {
  @Override
  public boolean disableGlobalTestResources() {
    return true;
  }

  @Override
  public List<TestResourceEntry> testResources() {
    return List.of(new TestResourceEntry(Bundles.class));
  }

  /** A model for pictures comes first, so that every other input has to find its own. */
  public static final class Bundles implements QuarkusTestResourceLifecycleManager {
    @Override
    public Map<String, String> start() {
      Exporter exporter = Exporter.of(Precision.FP32);
      exporter.export(TinyModels.PATCHES.checkpoint(), Path.of("target/tiny/pictures"));
      exporter.export(TinyText.WORDS.checkpoint(), Path.of("target/tiny/words"));
      exporter.export(TinyText.BYTES.checkpoint(), Path.of("target/tiny/bytes"));
      exporter.export(toneClassifier(), Path.of("target/tiny/tones"));
      return Map.of(
          "jepa4j.model",
          "target/tiny/pictures,target/tiny/words,target/tiny/bytes,target/tiny/tones,"
              + "series=../conformance/formats/series-1,cells=../conformance/formats/cells-1",
          "jepa4j.data-dir",
          "target/tiny/data-" + UUID.randomUUID());
    }

    @Override
    public void stop() {}

    private static Checkpoint toneClassifier() {
      Checkpoint tones = Tones.checkpoint();
      Encoder.Spec encoder = tones.architecture().encoder();
      Head.Spec pitch = new LinearProbe.Spec(encoder.poolings(), List.of("low", "high"));
      Architecture architecture = new Architecture(encoder, null, Map.of("pitch", pitch));
      Weights weights =
          new Network(architecture, tones.preprocessing().shape())
              .parameters()
              .valued(p -> new Parameter(p.name(), p.shape(), p.role(), p.mean(), 0.1).initial(1));
      return new Checkpoint(architecture, tones.preprocessing(), weights, tones.card());
    }
  }
}
