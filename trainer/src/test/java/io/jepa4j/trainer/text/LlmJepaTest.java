package io.jepa4j.trainer.text;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.device.Device;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Truncations;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;

class LlmJepaTest {
  @Test
  void changingTheAnswerLeavesThePredictionUnchanged() {
    Recipe recipe = Recipes.load("llm-jepa-tiny", List.of("text.vocabulary=256", "model.width=24"));
    Checkpoint start =
        new TextModality()
            .design(recipe, Optional.empty())
            .start(0, new Card("", "", Map.of(), Map.of()));
    try (Torch torch = new Torch(Device.CPU)) {
      Variables variables = new Variables(torch);
      LlmJepa objective =
          new LlmJepa(
              new Student(
                  start, start.network(), recipe, (grid, progress) -> List.of(), Ranks.ALONE),
              variables);
      BiFunction<String, String, Objective.Loss> loss =
          (question, answer) ->
              objective.loss(
                  TorchOps.exact(torch, variables),
                  new LlmJepa.Batch(
                      Pairs.of(
                          List.of(pair(question, answer), pair("And a much longer one?", "Yes")),
                          start,
                          new Truncations()),
                      true));
      Objective.Loss first = loss.apply("Two and two?", "Four");
      Objective.Loss otherAnswer = loss.apply("Two and two?", "Nobody really knows that");
      float[] predicted = torch.download(first.embeddings()).row(0).data();

      assertThat(torch.download(otherAnswer.embeddings()).row(0).data()).containsExactly(predicted);
      assertThat(torch.download(otherAnswer.partners()).row(0).data())
          .isNotEqualTo(torch.download(first.partners()).row(0).data());
      assertThat(torch.download(loss.apply("Six and two?", "Four").embeddings()).row(0).data())
          .isNotEqualTo(predicted);
    }
  }

  private static Passage pair(String question, String answer) {
    return new Passage(Path.of("pairs"), 1, question, answer, "");
  }
}
