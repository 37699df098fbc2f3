package io.jepa4j.trainer.text;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.evaluate.Evaluation;
import io.jepa4j.trainer.labels.LabelledFiles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Texts as weighted counts of their words: the baseline that an encoder has to beat to be worth its
 * cost.
 */
final class TfIdf {
  private static final Pattern WORD =
      Pattern.compile("\\p{IsIdeographic}|[\\p{L}\\p{N}&&[^\\p{IsIdeographic}]]+");
  private static final int NEIGHBOURS = 20;
  private static final int EPOCHS = 15;

  /** A sparse vector of length 1. */
  private record Bag(int[] words, double[] weights) {}

  private record Posting(int text, double weight) {}

  private final Map<String, Integer> numbers = new HashMap<>();
  private final List<Double> rarities = new ArrayList<>();
  private final List<List<Posting>> postings = new ArrayList<>();
  private final List<Bag> bags;

  TfIdf(List<String> texts) {
    Map<String, Integer> holders = new TreeMap<>();
    texts.forEach(
        text -> counts(text).keySet().forEach(word -> holders.merge(word, 1, Integer::sum)));
    holders.forEach(
        (word, count) -> {
          numbers.put(word, numbers.size());
          rarities.add(1 + Math.log((1.0 + texts.size()) / (1 + count)));
          postings.add(new ArrayList<>());
        });
    bags = texts.stream().map(this::bag).toList();
    for (int text = 0; text < bags.size(); text++) {
      Bag bag = bags.get(text);
      for (int i = 0; i < bag.words().length; i++) {
        postings.get(bag.words()[i]).add(new Posting(text, bag.weights()[i]));
      }
    }
  }

  static Evaluation.Accuracy accuracy(LabelledFiles train, LabelledFiles test) {
    List<String> classes = LabelledFiles.classes(train);
    int[] labels = train.labels().stream().mapToInt(classes::indexOf).toArray();
    TfIdf index = new TfIdf(texts(train));
    double[][] weights = index.regress(labels, classes.size());
    List<String> asked = texts(test);
    ToDoubleFunction<Function<String, double[]>> accuracy =
        scores ->
            IntStream.range(0, asked.size())
                    .parallel()
                    .filter(
                        i ->
                            classes
                                .get(best(scores.apply(asked.get(i))))
                                .equals(test.labels().get(i)))
                    .count()
                / (double) asked.size();
    return new Evaluation.Accuracy(
        accuracy.applyAsDouble(text -> index.votes(text, labels, classes.size())),
        accuracy.applyAsDouble(text -> chances(weights, index.bag(text))));
  }

  /** The cosine of a text with each of those that this was made from. */
  double[] cosines(String text) {
    Bag bag = bag(text);
    double[] cosines = new double[bags.size()];
    for (int i = 0; i < bag.words().length; i++) {
      for (Posting posting : postings.get(bag.words()[i])) {
        cosines[posting.text()] += posting.weight() * bag.weights()[i];
      }
    }
    return cosines;
  }

  /** The first of the highest. */
  static int best(double[] scores) {
    return IntStream.range(0, scores.length)
        .reduce((a, b) -> scores[b] > scores[a] ? b : a)
        .orElseThrow();
  }

  private double[] votes(String text, int[] labels, int classes) {
    double[] cosines = cosines(text);
    double[] votes = new double[classes];
    for (int i = 0; i < Math.min(NEIGHBOURS, cosines.length); i++) {
      int nearest = best(cosines);
      votes[labels[nearest]] += cosines[nearest];
      cosines[nearest] = -1;
    }
    return votes;
  }

  /** Logistic regression by SGD, whose few epochs are its regulariser: [classes][words]. */
  private double[][] regress(int[] labels, int classes) {
    double[][] weights = new double[classes][numbers.size()];
    for (int epoch = 0; epoch < EPOCHS; epoch++) {
      double rate = 1 - (double) epoch / EPOCHS;
      for (int text : Seeds.permutation(bags.size(), new SplittableRandom(epoch))) {
        Bag bag = bags.get(text);
        double[] errors = chances(weights, bag);
        errors[labels[text]]--;
        for (int label = 0; label < classes; label++) {
          for (int i = 0; i < bag.words().length; i++) {
            weights[label][bag.words()[i]] -= rate * errors[label] * bag.weights()[i];
          }
        }
      }
    }
    return weights;
  }

  private static double[] chances(double[][] weights, Bag bag) {
    double[] odds =
        Arrays.stream(weights)
            .mapToDouble(
                own ->
                    Math.exp(
                        IntStream.range(0, bag.words().length)
                            .mapToDouble(i -> own[bag.words()[i]] * bag.weights()[i])
                            .sum()))
            .toArray();
    double total = Arrays.stream(odds).sum();
    return Arrays.stream(odds).map(each -> each / total).toArray();
  }

  private Bag bag(String text) {
    Map<Integer, Double> known = new TreeMap<>();
    counts(text)
        .forEach(
            (word, count) ->
                Optional.ofNullable(numbers.get(word))
                    .ifPresent(
                        number ->
                            known.put(
                                number, (1 + Math.log((double) count)) * rarities.get(number))));
    double length = Math.sqrt(known.values().stream().mapToDouble(weight -> weight * weight).sum());
    return new Bag(
        known.keySet().stream().mapToInt(number -> number).toArray(),
        known.values().stream().mapToDouble(weight -> weight / length).toArray());
  }

  private static Map<String, Long> counts(String text) {
    return WORD.matcher(text.toLowerCase(Locale.ROOT))
        .results()
        .collect(Collectors.groupingBy(java.util.regex.MatchResult::group, Collectors.counting()));
  }

  /** What cannot be read was reported when the encoder met it, and counts as an empty text. */
  private static List<String> texts(LabelledFiles data) {
    return data.contents().stream()
        .map(
            content -> {
              try {
                return TextInput.open(content, "text", Tolerance.NONE).read();
              } catch (Jepa4jException unreadable) {
                return "";
              }
            })
        .toList();
  }
}
