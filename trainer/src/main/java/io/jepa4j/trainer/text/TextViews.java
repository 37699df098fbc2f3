package io.jepa4j.trainer.text;

import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.TextPreprocessing;
import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.core.text.Tokens;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Views;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Random stretches of texts. All are as long as the batch's shortest text allows, so training
 * computes no padding.
 */
record TextViews(List<Passage> heads, ShuffleBuffer buffer, Feed feed) implements Views {
  /** Nothing beyond this many characters to a token is tokenised. */
  private static final int CHARACTERS_PER_TOKEN = 12;

  @Override
  public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
    TextPreprocessing reading = (TextPreprocessing) renderings.get(0);
    RandomGenerator random = feed.seeds().stream("crops", index);
    // Every rank tokenises the whole batch, so that all agree on its length.
    List<Tokens> texts =
        buffer.batch(index).stream()
            .map(passage -> stretch(passage.text(), reading, random))
            .toList()
            .parallelStream()
            .map(text -> atLeastTwo(text, reading.loaded()))
            .toList();
    int shortest =
        Math.min(reading.maxTokens(), texts.stream().mapToInt(Tokens::length).min().orElseThrow());
    int least = Math.min(shortest, 2 + texts.get(0).before() + texts.get(0).after());
    int length =
        (int) Math.max(least, feed.recipe().augment().cropScale().uniform(random) * shortest);
    Function<Tokens, Tensor> window =
        text -> text.window(random.nextInt(text.length() - length + 1), length);
    Supplier<Tensor> crop =
        () -> feed.ranks().share(Tensor.stack(texts.stream().map(window).toList()));
    return aligned
        ? Collections.nCopies(renderings.size(), crop.get())
        : Stream.generate(crop).limit(renderings.size()).toList();
  }

  @Override
  public Tensor plain(int input, Preprocessing rendering) {
    return rendering.open(heads.get(input).content(), InputLimits.LOCAL).input();
  }

  /** This rank's passages of a batch, whole. */
  List<Passage> passages(int index) {
    return feed.ranks().share(buffer.batch(index));
  }

  private static String stretch(String text, TextPreprocessing reading, RandomGenerator random) {
    int most = CHARACTERS_PER_TOKEN * reading.maxTokens();
    int points = text.codePointCount(0, text.length());
    if (points <= most) {
      return text;
    }
    int from = text.offsetByCodePoints(0, random.nextInt(points - most + 1));
    return text.substring(from, text.offsetByCodePoints(from, most));
  }

  /** One token cannot be both hidden and seen. */
  private static Tokens atLeastTwo(String text, Tokenizer tokenizer) {
    Tokens tokens = tokenizer.encode(text);
    return tokens.length() > 1 ? tokens : tokenizer.encode(text + " . " + text);
  }
}
