package io.jepa4j.trainer.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.trainer.recipe.Range;
import io.jepa4j.trainer.recipe.Recipe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecipesTest {
  @TempDir Path folder;

  @Test
  void laterLayersWinAndExponentsAreNumbers() throws IOException {
    Files.writeString(
        folder.resolve("base.yaml"),
        "extends: lejepa-tiny-32\noptimiser:\n  learning_rate: 1e-4\n  clip: 2\n");
    Path file =
        Files.writeString(folder.resolve("mine.yaml"), "extends: base.yaml\noptimiser.clip: 3\n");
    Recipe recipe =
        Recipes.load(
            file.toString(), List.of("optimiser.weight_decay=5e-2", "augment.crop_scale=[0.5, 1]"));
    assertThat(recipe.objective()).isEqualTo(Recipe.Method.LEJEPA);
    assertThat(recipe.optimiser().learningRate()).isEqualTo(1e-4);
    assertThat(recipe.optimiser().clip()).isEqualTo(3);
    assertThat(recipe.optimiser().weightDecay()).isEqualTo(new Range(0.05, 0.05));
    assertThat(Recipes.parse(Recipes.toYaml(recipe), "", List.of())).isEqualTo(recipe);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "optimiser:~  learning_rat: 1 | r.yaml:2: unknown key \"optimiser.learning_rat\". Did you"
            + " mean \"optimiser.learning_rate\"?",
        "batch_size: 8 | Did you mean \"training.batch_size\"?",
        "training: {batch_size: many} | r.yaml:1: training.batch_size is \"many\". Give a whole"
            + " number.",
        "optimiser: {warmup: 40} | r.yaml:1: optimiser.warmup (a share of the run) is 40",
        "objective: simclr | Choose from [ijepa, vjepa, lejepa, llm_jepa, vicreg]",
        "training:~  seed: | training.seed is empty",
        "a: [1 | not valid YAML",
        "extends: r.yaml | in a circle"
      })
  void aMistakeNamesItsLineAndRemedy(String yaml, String message) throws IOException {
    Path file = Files.writeString(folder.resolve("r.yaml"), yaml.replace('~', '\n'));
    assertThatThrownBy(() -> Recipes.load(file.toString(), List.of()))
        .isInstanceOf(Jepa4jException.class)
        .hasMessageContaining(message);
  }
}
