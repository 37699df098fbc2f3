package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.trainer.recipe.AugmentSettings;
import io.jepa4j.trainer.recipe.Range;
import java.util.random.RandomGenerator;

/** Random changes of brightness, contrast, saturation and hue, in one pass over the pixels. */
public record ColourJitter(float brightness, float contrast, float along, float across) {
  private static final double PROBABILITY = 0.8;
  private static final ColourJitter NONE = new ColourJitter(1, 1, 1, 0);

  public static ColourJitter draw(AugmentSettings settings, RandomGenerator random) {
    double strength = random.nextDouble() < PROBABILITY ? settings.colourJitter() : 0;
    boolean grey = random.nextDouble() < settings.grey();
    if (strength == 0 && !grey) {
      return NONE;
    }
    Range factors = new Range(1 - strength, 1 + strength);
    float brightness = (float) factors.uniform(random);
    float contrast = (float) factors.uniform(random);
    double saturation = grey ? 0 : factors.uniform(random);
    // Hue turns the colour about the grey axis, by up to a quarter of the strength in full turns.
    double hue = (factors.uniform(random) - 1) * Math.PI / 2;
    return new ColourJitter(
        brightness,
        contrast,
        (float) (saturation * Math.cos(hue)),
        (float) (saturation * Math.sin(hue) / Math.sqrt(3)));
  }

  public Picture applyInPlace(Picture picture) {
    if (equals(NONE)) {
      return picture;
    }
    byte[] rgb = picture.rgb();
    float mean = mean(rgb);
    for (int i = 0; i < rgb.length; i += 3) {
      int red = rgb[i] & 255;
      int green = rgb[i + 1] & 255;
      int blue = rgb[i + 2] & 255;
      float level = (red + green + blue) / 3f;
      float base = brightness * (mean + contrast * (level - mean));
      float gain = brightness * contrast;
      rgb[i] = level(base + gain * (along * (red - level) + across * (blue - green)));
      rgb[i + 1] = level(base + gain * (along * (green - level) + across * (red - blue)));
      rgb[i + 2] = level(base + gain * (along * (blue - level) + across * (green - red)));
    }
    return picture;
  }

  private static float mean(byte[] samples) {
    long sum = 0;
    for (byte sample : samples) {
      sum += sample & 255;
    }
    return (float) sum / samples.length;
  }

  private static byte level(float value) {
    return (byte) Math.max(0, Math.min(255, (int) (value + 0.5f)));
  }
}
