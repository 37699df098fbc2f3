package io.jepa4j.trainer.run;

import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.image.Picture;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Picks the recipe for a run that names none, from the data and the device. */
public record RecipeChoice(String name, String reason) {
  private static final int SAMPLE = 15;
  private static final int TINY_SIDE = 48;
  private static final int MANY_IMAGES = 500_000;

  public static final RecipeChoice CONTINUE =
      new RecipeChoice("continue", "the run starts from a trained model");

  public static RecipeChoice of(List<Path> files, Device device) {
    int side = medianShortSide(files);
    if (side <= TINY_SIDE) {
      return new RecipeChoice("lejepa-tiny-32", "the images are about " + side + " pixels across");
    }
    if (device.type() == Device.Type.CPU) {
      return new RecipeChoice("lejepa-tiny-64", "it learns in minutes on a CPU");
    }
    return files.size() < MANY_IMAGES
        ? new RecipeChoice(
            "lejepa-vit-s16", "there is a GPU, and too few images for I-JEPA to be better")
        : new RecipeChoice("ijepa-vit-b16", "there is a GPU, and there are many images");
  }

  private static int medianShortSide(List<Path> files) {
    ImageDecoder decoder = new ImageDecoder();
    List<Integer> sides = new ArrayList<>();
    for (int i = 0; i < files.size(); i += Math.max(1, files.size() / SAMPLE)) {
      try {
        Picture picture = decoder.decode(files.get(i));
        sides.add(Math.min(picture.width(), picture.height()));
      } catch (Jepa4jException unreadable) {
        // Training reports it when it gets there.
      }
    }
    Collections.sort(sides);
    return sides.isEmpty() ? Integer.MAX_VALUE : sides.get(sides.size() / 2);
  }
}
