package io.jepa4j.core.vision.image;

import java.util.Random;
import java.util.SplittableRandom;

/**
 * Paints shaded discs of every size over one another. Such pictures have the edges and the spectrum
 * of photographs, so they exercise a network as real input would, where noise does not.
 */
public final class DeadLeaves {
  private static final int LEAVES = 120;

  private DeadLeaves() {}

  public static Picture paint(int width, int height, long seed) {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    Picture picture = Picture.blank(width, height);
    for (int leaf = 0; leaf < LEAVES; leaf++) {
      double radius = 1.5 * Math.max(width, height) / Math.pow(leaf + 1, 0.9);
      double centreX = random.nextDouble() * width;
      double centreY = random.nextDouble() * height;
      int grey = 30 + random.nextInt(196);
      int[] colour = random.ints(3, grey - 60, grey + 60).toArray();
      double shade = 30 * random.nextGaussian() / radius;
      int grain = 1 + random.nextInt(24);
      for (int y = (int) Math.max(0, centreY - radius);
          y < Math.min(height, centreY + radius);
          y++) {
        double reach = Math.sqrt(Math.max(0, radius * radius - (y - centreY) * (y - centreY)));
        for (int x = (int) Math.max(0, centreX - reach);
            x < Math.min(width, centreX + reach);
            x++) {
          int light = (int) (shade * (x - centreX + y - centreY)) + random.nextInt(grain);
          for (int channel = 0; channel < 3; channel++) {
            picture.rgb()[3 * (y * width + x) + channel] = Resampler.clamp(colour[channel] + light);
          }
        }
      }
    }
    return picture;
  }
}
