package io.jepa4j.trainer.modality;

/** The recipe for a run that names none, and why. */
public record RecipeChoice(String name, String reason) {
  public static RecipeChoice continuing(String name) {
    return new RecipeChoice(name, "the run starts from a trained model");
  }
}
