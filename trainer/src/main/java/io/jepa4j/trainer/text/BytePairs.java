package io.jepa4j.trainer.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.text.Tokenizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Learns a byte-level BPE vocabulary, as GPT-2's, and writes it as a {@code tokenizer.json}. The
 * tokenizers library applies such a file, but its Java binding cannot train one.
 */
final class BytePairs {
  private static final int BYTES = 256;
  private static final int MAX_WORD_LENGTH = 48;

  /** How the library's ByteLevel pre-tokeniser cuts a text into words. */
  private static final Pattern WORD =
      Pattern.compile(
          "'s|'t|'re|'ve|'m|'ll|'d| ?\\p{L}+| ?\\p{N}+| ?[^\\s\\p{L}\\p{N}]+|\\s+(?!\\S)|\\s+",
          Pattern.UNICODE_CHARACTER_CLASS);

  private record Pair(int left, int right) {}

  /** A pair's count when it was queued. It is stale if the count has changed since. */
  private record Candidate(Pair pair, long count) {}

  private final boolean lowercase;
  private final List<String> vocabulary = new ArrayList<>();
  private final List<String> merges = new ArrayList<>();
  private final List<int[]> words = new ArrayList<>();
  private final List<Long> frequencies = new ArrayList<>();
  private final Map<Pair, Long> counts = new HashMap<>();
  private final Map<Pair, Set<Integer>> holders = new HashMap<>();
  private final PriorityQueue<Candidate> queue =
      new PriorityQueue<>(
          Comparator.comparingLong((Candidate one) -> -one.count())
              .thenComparingInt(one -> one.pair().left())
              .thenComparingInt(one -> one.pair().right()));

  /** Learns up to {@code size} tokens; fewer if the texts repeat no more pairs. */
  BytePairs(Stream<String> texts, int size, boolean lowercase) {
    this.lowercase = lowercase;
    for (int value = 0, shifted = 0; value < BYTES; value++) {
      boolean printable = (value > ' ' && value < 127) || (value > 160 && value != 173);
      vocabulary.add(Character.toString(printable ? value : BYTES + shifted++));
    }
    Map<String, Long> seen = new HashMap<>();
    texts.forEach(
        text ->
            WORD.matcher(normalised(text))
                .results()
                .forEach(word -> seen.merge(word.group(), 1L, Long::sum)));
    Set<Pair> changed = new HashSet<>();
    seen.forEach(
        (word, frequency) -> {
          byte[] bytes = word.getBytes(UTF_8);
          words.add(
              IntStream.range(0, Math.min(MAX_WORD_LENGTH, bytes.length))
                  .map(i -> bytes[i] & 255)
                  .toArray());
          frequencies.add(frequency);
          count(words.size() - 1, 1, changed);
        });
    enqueue(changed);
    Set<String> known = new HashSet<>();
    while (vocabulary.size() < size && !queue.isEmpty()) {
      Candidate best = queue.remove();
      if (best.count() == counts.getOrDefault(best.pair(), 0L)
          && known.add(spelt(best.pair(), ""))) {
        merge(best.pair());
      }
    }
  }

  int size() {
    return vocabulary.size();
  }

  /** The tokenizer file. It has no special tokens, so that no text can spell one. */
  Attachment file() {
    ObjectNode file = Json.MAPPER.createObjectNode().put("version", "1.0");
    file.putArray("added_tokens");
    ArrayNode normalisers =
        file.putObject("normalizer").put("type", "Sequence").putArray("normalizers");
    (lowercase ? List.of("NFC", "Lowercase") : List.of("NFC"))
        .forEach(type -> normalisers.addObject().put("type", type));
    for (String stage : List.of("pre_tokenizer", "decoder")) {
      file.putObject(stage)
          .put("type", "ByteLevel")
          .put("add_prefix_space", lowercase)
          .put("trim_offsets", false)
          .put("use_regex", true);
    }
    ObjectNode model = file.putObject("model").put("type", "BPE");
    ObjectNode numbers = model.putObject("vocab");
    vocabulary.forEach(token -> numbers.put(token, numbers.size()));
    merges.forEach(model.putArray("merges")::add);
    return Attachment.of(Tokenizer.FILE, file.toString().getBytes(UTF_8));
  }

  /** A lower-case tokenizer also gives the first word a leading space, as the other words have. */
  private String normalised(String text) {
    String composed = java.text.Normalizer.normalize(text, java.text.Normalizer.Form.NFC);
    return lowercase ? " " + composed.toLowerCase(Locale.ROOT) : composed;
  }

  private void merge(Pair pair) {
    merges.add(spelt(pair, " "));
    vocabulary.add(spelt(pair, ""));
    Set<Pair> changed = new HashSet<>();
    for (int index : List.copyOf(holders.getOrDefault(pair, Set.of()))) {
      count(index, -1, changed);
      int[] word = words.get(index);
      IntStream.Builder merged = IntStream.builder();
      for (int at = 0; at < word.length; at++) {
        boolean here =
            at + 1 < word.length && word[at] == pair.left() && word[at + 1] == pair.right();
        merged.add(here ? vocabulary.size() - 1 : word[at]);
        at += here ? 1 : 0;
      }
      words.set(index, merged.build().toArray());
      count(index, 1, changed);
    }
    holders.remove(pair);
    enqueue(changed);
  }

  private void count(int index, int sign, Set<Pair> changed) {
    int[] word = words.get(index);
    for (int at = 1; at < word.length; at++) {
      Pair pair = new Pair(word[at - 1], word[at]);
      counts.merge(pair, sign * frequencies.get(index), Long::sum);
      holders.computeIfAbsent(pair, unused -> new HashSet<>()).add(index);
      changed.add(pair);
    }
  }

  private void enqueue(Set<Pair> pairs) {
    pairs.stream()
        .map(pair -> new Candidate(pair, counts.getOrDefault(pair, 0L)))
        .filter(one -> one.count() > 1)
        .forEach(queue::add);
  }

  private String spelt(Pair pair, String between) {
    return vocabulary.get(pair.left()) + between + vocabulary.get(pair.right());
  }
}
