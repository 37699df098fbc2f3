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
  private static final int LEAST_STEPS = 600;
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
        torch.callForList(
            """
            mean = $0.mean([0])
            deviation = ($0 - mean).square().mean([0]).sqrt() + 1e-6
            order = $4.to($5)
            [(($0 - mean) / deviation)[order], $1.to($5)[order], ($2 - mean) / deviation, $3.to($5)]
            """,
            train.features(),
            train.labels(),
            test.features(),
            test.labels(),
            order,
            Torch.INT64);
    this.train = new Split(parts.get(0), parts.get(1));
    this.test = new Split(parts.get(2), parts.get(3));
  }

  /** The test accuracy of a vote among the nearest training items, weighted by their cosine. */
  public double nearestNeighbours() {
    NDArray correct =
        torch.call(
            """
            known = ($0 / torch.linalg_vector_norm($0, 2, [1], True).clamp_min(1e-12)).t()
            asked = $2 / torch.linalg_vector_norm($2, 2, [1], True).clamp_min(1e-12)
            guesses = annotate(List[Tensor], [])
            for part in asked.split($7):
              cosines, nearest = torch.topk(torch.matmul(part, known), $4)
              votes = part.new_zeros([part.size(0), $5]).scatter_add(1, $1[nearest], torch.exp(cosines / $6))
              guesses.append(votes.argmax(1))
            (torch.cat(guesses) == $3).sum()
            """,
            train.features(),
            train.labels(),
            test.features(),
            test.labels(),
            Math.min(NEIGHBOURS, train.size()),
            classes,
            TEMPERATURE,
            Math.max(1, SIMILARITIES_AT_ONCE / train.size()));
    return torch.number(correct) / test.size();
  }

  /**
   * The test accuracy of logistic regression. Its L2 penalty is chosen on a fifth of the training
   * set.
   */
  double linear() {
    int held = Math.max(1, train.size() / VALIDATION_SHARE);
    List<NDArray> parts =
        torch.callForList(
            "[$0[:$2], $1[:$2], $0[$2:], $1[$2:]]", train.features(), train.labels(), held);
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
    int steps = Math.max(LEAST_STEPS, EPOCHS * (fitted.size() / BATCH));
    NDArray correct =
        torch.call(
            """
            xs = torch.pad($0, [0, 1], "constant", 1.).tensor_split($7)
            ys = $1.tensor_split($7)
            weights = $0.new_zeros([$0.size(1) + 1, $4])
            mean = torch.zeros_like(weights)
            square = torch.zeros_like(weights)
            penalty = $5
            for step in range($6):
              x = xs[step % len(xs)]
              errors = torch.softmax(torch.matmul(x, weights), 1) - torch.one_hot(ys[step % len(xs)], $4)
              gradient = torch.matmul(x.t(), errors) / x.size(0) + penalty * weights
              mean = torch.lerp(mean, gradient, 0.1)
              square = torch.lerp(square, gradient.square(), max(0.01, 1. / (step + 1)))
              weights = weights - 0.02 * (1. - step / $6) * mean / (square.sqrt() + 1e-8)
            (torch.matmul(torch.pad($2, [0, 1], "constant", 1.), weights).argmax(1) == $3).sum()
            """,
            fitted.features(),
            fitted.labels(),
            scored.features(),
            scored.labels(),
            classes,
            penalty,
            steps,
            Math.max(1, fitted.size() / BATCH));
    return torch.number(correct) / scored.size();
  }
}
