package io.jepa4j.trainer.run;

import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.Decoders;
import io.jepa4j.core.video.Footage;
import io.jepa4j.trainer.data.Corpus;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Picks the recipe for a run that names none, from the data and the device. */
public record RecipeChoice(String name, String reason) {
  private static final int SAMPLE = 15;
  private static final int TINY_SIDE = 48;
  private static final int MANY_IMAGES = 500_000;

  /** For a run that starts from a trained model. */
  public static RecipeChoice continuing(Manifest model) {
    return new RecipeChoice(
        model.preprocessing().pixels().frames() == null ? "continue" : "continue-video",
        "the run starts from a trained model");
  }

  public static RecipeChoice of(Corpus corpus, Device device) {
    List<Integer> sides = new ArrayList<>();
    int videos = 0;
    for (int index : corpus.sample(SAMPLE)) {
      try (Footage footage = Decoders.LOCAL.open(corpus.get(index).content(), false)) {
        Picture picture = footage.frameAt(0);
        sides.add(Math.min(picture.width(), picture.height()));
        videos += footage.isStill() ? 0 : 1;
      } catch (Jepa4jException unreadable) {
        // Training reports it when it gets there.
      }
    }
    if (2 * videos > sides.size()) {
      return device.type() == Device.Type.CPU
          ? new RecipeChoice(
              "vjepa-tiny-64", "the data is video, and it learns in minutes on a CPU")
          : new RecipeChoice("vjepa-vit-l16", "the data is video, and there is a GPU");
    }
    Collections.sort(sides);
    int side = sides.isEmpty() ? Integer.MAX_VALUE : sides.get(sides.size() / 2);
    if (side <= TINY_SIDE) {
      return new RecipeChoice("lejepa-tiny-32", "the images are about " + side + " pixels across");
    }
    if (device.type() == Device.Type.CPU) {
      return new RecipeChoice("lejepa-tiny-64", "it learns in minutes on a CPU");
    }
    return corpus.size() < MANY_IMAGES
        ? new RecipeChoice(
            "lejepa-vit-s16", "there is a GPU, and too few images for I-JEPA to be better")
        : new RecipeChoice("ijepa-vit-b16", "there is a GPU, and there are many images");
  }
}
