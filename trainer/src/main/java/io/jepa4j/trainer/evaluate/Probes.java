package io.jepa4j.trainer.evaluate;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.torch.Torch;
import java.util.List;
import java.util.SplittableRandom;

/** The two standard classifiers on frozen features, which are standardised by the training set. */
public final class Probes {
  private static final int NEIGHBOURS = 20;
  private static final double TEMPERATURE = 0.07;
  private static final int SIMILARITIES_AT_ONCE = 1 << 25;

  private static final double[] PENALTIES = {1e-4, 1e-3, 1e-2, 1e-1};
  private static final int VALIDATION_SHARE = 5;
  private static final int BATCH = 2048;
  private static final int MIN_STEPS = 600;
  private static final int EPOCHS = 25;

  /** Features [count, width] and class numbers [count]. */
  public record Split(NDArray features, NDArray labels) {
    int size() {
      return Torch.shape(labels)[0];
    }
  }

  private final Torch torch;
  private final int classes;
  private final Split train;
  private final Split test;

  public Probes(Torch torch, Split train, Split test, int classes) {
    this.torch = torch;
    this.classes = classes;
    // Folders list their files class by class, so shuffle before anything is cut off.
    NDArray order =
        torch.upload(Tensor.indices(Seeds.permutation(train.size(), new SplittableRandom(0))));
    List<NDArray> parts =
        torch
            .script(
                """
                mean = $train.mean([0])
                deviation = ($train - mean).square().mean([0]).sqrt() + 1e-6
                order = $order.to($int64)
                [(($train - mean) / deviation)[order], $train_labels.to($int64)[order], ($test - mean) / deviation, $test_labels.to($int64)]
                """)
            .with("train", train.features())
            .with("train_labels", train.labels())
            .with("test", test.features())
            .with("test_labels", test.labels())
            .with("order", order)
            .runForList();
    this.train = new Split(parts.get(0), parts.get(1));
    this.test = new Split(parts.get(2), parts.get(3));
  }

  /** The test accuracy of a vote among the nearest training items, weighted by their cosine. */
  public double nearestNeighbours() {
    NDArray correct =
        torch
            .script(
                """
                known = ($known / torch.linalg_vector_norm($known, 2, [1], True).clamp_min(1e-12)).t()
                asked = $asked / torch.linalg_vector_norm($asked, 2, [1], True).clamp_min(1e-12)
                guesses = annotate(List[Tensor], [])
                for part in asked.split($rows):
                  cosines, nearest = torch.topk(torch.matmul(part, known), $k)
                  votes = part.new_zeros([part.size(0), $classes]).scatter_add(1, $labels[nearest], torch.exp(cosines / $temperature))
                  guesses.append(votes.argmax(1))
                (torch.cat(guesses) == $truth).sum()
                """)
            .with("known", train.features())
            .with("labels", train.labels())
            .with("asked", test.features())
            .with("truth", test.labels())
            .with("k", Math.min(NEIGHBOURS, train.size()))
            .with("classes", classes)
            .with("temperature", TEMPERATURE)
            .with("rows", Math.max(1, SIMILARITIES_AT_ONCE / train.size()))
            .run();
    return torch.number(correct) / test.size();
  }

  /**
   * The test accuracy of logistic regression. Its L2 penalty is chosen on a fifth of the training
   * set.
   */
  double linear() {
    int held = Math.max(1, train.size() / VALIDATION_SHARE);
    List<NDArray> parts =
        torch
            .script("[$features[:$held], $labels[:$held], $features[$held:], $labels[$held:]]")
            .with("features", train.features())
            .with("labels", train.labels())
            .with("held", held)
            .runForList();
    Split validation = new Split(parts.get(0), parts.get(1));
    Split rest = new Split(parts.get(2), parts.get(3));
    double best = -1;
    double chosen = 0;
    for (double penalty : PENALTIES) {
      double accuracy = regress(rest, validation, penalty);
      if (accuracy >= best) {
        best = accuracy;
        chosen = penalty;
      }
    }
    return regress(train, test, chosen);
  }

  /** Adam on the closed-form gradient, with a learning rate that falls to 0. */
  private double regress(Split fitted, Split scored, double penalty) {
    int steps = Math.max(MIN_STEPS, EPOCHS * (fitted.size() / BATCH));
    NDArray correct =
        torch
            .script(
                """
                xs = torch.pad($features, [0, 1], "constant", 1.).tensor_split($batches)
                ys = $labels.tensor_split($batches)
                weights = $features.new_zeros([$features.size(1) + 1, $classes])
                mean = torch.zeros_like(weights)
                square = torch.zeros_like(weights)
                penalty = $penalty
                for step in range($steps):
                  x = xs[step % len(xs)]
                  errors = torch.softmax(torch.matmul(x, weights), 1) - torch.one_hot(ys[step % len(xs)], $classes)
                  gradient = torch.matmul(x.t(), errors) / x.size(0) + penalty * weights
                  mean = torch.lerp(mean, gradient, 0.1)
                  square = torch.lerp(square, gradient.square(), max(0.01, 1. / (step + 1)))
                  weights = weights - 0.02 * (1. - step / $steps) * mean / (square.sqrt() + 1e-8)
                (torch.matmul(torch.pad($asked, [0, 1], "constant", 1.), weights).argmax(1) == $truth).sum()
                """)
            .with("features", fitted.features())
            .with("labels", fitted.labels())
            .with("asked", scored.features())
            .with("truth", scored.labels())
            .with("classes", classes)
            .with("penalty", penalty)
            .with("steps", steps)
            .with("batches", Math.max(1, fitted.size() / BATCH))
            .run();
    return torch.number(correct) / scored.size();
  }
}
