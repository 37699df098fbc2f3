package io.jepa4j.trainer.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.vision.data.Corpus;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RunTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"ijepa,adamw", "lejepa,muon", "vicreg,lamb"})
  void aStoppedAndResumedRunEndsWithTheWeightsOfAnUnbrokenOne(String objective, String optimiser)
      throws IOException {
    Path data = Pictures.stripes(folder.resolve("data"), 9, 1);
    Recipe recipe =
        Recipes.load(
            "src/test/resources/tiny.yaml",
            List.of(
                "objective=" + objective,
                "optimiser.name=" + optimiser,
                "training.dropout=0.1",
                "training.stochastic_depth=0.2",
                "training.accumulate=2",
                "mask.size_curriculum=[0.5, 1]"));
    RunSpec plan =
        new RunSpec(
            recipe, List.of(data.toString()), List.of(), "", null, null, null, null, 1, null, null);

    assertThat(train(plan, "unbroken", 99)).isPresent();
    assertThat(train(plan, "broken", 3)).isEmpty();
    Path resumed = train(plan, "broken", 99).orElseThrow().file(Bundle.WEIGHTS);

    assertThat(resumed)
        .hasSameBinaryContentAs(folder.resolve("unbroken/model").resolve(Bundle.WEIGHTS));
    assertThat(Bundle.open(folder.resolve("broken")).manifest().fingerprint())
        .isNotEqualTo(RunSpec.start(recipe, null, Optional.empty()).fingerprint());
  }

  private Optional<Bundle> train(RunSpec plan, String name, int stopAfter) {
    AtomicInteger steps = new AtomicInteger();
    try (Torch torch = new Torch(Device.CPU);
        RunFolder runFolder = RunFolder.claim(folder.resolve(name))) {
      Run run = new Run(torch, runFolder, plan, Corpus.of(Path.of(plan.data().get(0))));
      return run.train(Duration.ZERO, () -> steps.incrementAndGet() > stopAfter)
          .map(run::finish)
          .map(Run.Result::model);
    }
  }
}
