package com.example.photos;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import java.nio.file.Path;
import java.util.Locale;

/** Says how alike some pictures are to the first: {@code Nearest BUNDLE PICTURE OTHER...}. */
public final class Nearest {
  private Nearest() {}

  public static void main(String[] args) {
    try (Model model = Model.load(Path.of(args[0]))) {
      float[] first = model.run(Path.of(args[1]), Query.embedding());
      for (int i = 2; i < args.length; i++) {
        try {
          float[] other = model.run(Path.of(args[i]), Query.embedding());
          System.out.printf(Locale.ROOT, "%.4f %s%n", cosine(first, other), args[i]);
        } catch (Jepa4jException refusal) {
          System.err.println(refusal.getMessage());
        }
      }
    }
  }

  /** Embeddings have length 1, so their dot product is their cosine. */
  private static double cosine(float[] a, float[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}
