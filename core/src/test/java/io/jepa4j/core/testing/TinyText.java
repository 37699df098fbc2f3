package io.jepa4j.core.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.LinearProbe;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.core.text.TextPreprocessing;
import io.jepa4j.core.text.TokenStem;
import io.jepa4j.core.text.Tokenizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Small text models, with tokenizers of the two usual kinds and no parameter left at a neutral
 * value.
 */
public enum TinyText {
  /**
   * As BERT: word pieces between {@code [CLS]} and {@code [SEP]}, post-norm blocks, a predictor and
   * two classifiers.
   */
  WORDS,
  /** As GPT-2: a token per byte, causal blocks, and a language head that predicts answers. */
  BYTES;

  public static final int WIDTH = 32;
  public static final int MAX_TOKENS = 48;
  public static final int END_TOKEN = 256;
  public static final List<String> VOCABULARY =
      Stream.concat(
              Stream.of("[UNK]", "[CLS]", "[SEP]", "the", "cat", "dog", "sat", "cafe", "猫"),
              "abcdefghijklmnopqrstuvwxyz"
                  .chars()
                  .mapToObj(Character::toString)
                  .flatMap(letter -> Stream.of(letter, "##" + letter)))
          .toList();

  /** Published files often ask for truncation and padding, as this one does. */
  private static final String WORD_PIECES =
      """
      {"truncation": {"direction": "Right", "max_length": 8, "strategy": "LongestFirst", "stride": 0},
       "padding": {"strategy": {"Fixed": 8}, "direction": "Right", "pad_id": 0, "pad_type_id": 0, "pad_token": "[UNK]"},
       "added_tokens": [%s, %s],
       "normalizer": {"type": "BertNormalizer", "clean_text": true, "handle_chinese_chars": true, "lowercase": true},
       "pre_tokenizer": {"type": "BertPreTokenizer"},
       "post_processor": {"type": "BertProcessing", "cls": ["[CLS]", 1], "sep": ["[SEP]", 2]},
       "decoder": {"type": "WordPiece", "prefix": "##", "cleanup": true},
       "model": {"type": "WordPiece", "unk_token": "[UNK]", "continuing_subword_prefix": "##",
                 "max_input_chars_per_word": 100, "vocab": %s}}
      """;

  private static final String BYTE_LEVEL =
      """
      {"added_tokens": [%s],
       "pre_tokenizer": {"type": "ByteLevel", "add_prefix_space": false, "trim_offsets": false},
       "decoder": {"type": "ByteLevel", "add_prefix_space": false, "trim_offsets": false},
       "model": {"type": "BPE", "merges": [], "vocab": %s}}
      """;

  public TextPreprocessing preprocessing() {
    String file =
        this == WORDS
            ? WORD_PIECES.formatted(special(1, "[CLS]"), special(2, "[SEP]"), numbered(VOCABULARY))
            : BYTE_LEVEL.formatted(special(END_TOKEN, "<end>"), numbered(byteLetters()));
    return new TextPreprocessing(Attachment.of(Tokenizer.FILE, file.getBytes(UTF_8)), MAX_TOKENS);
  }

  public Checkpoint checkpoint() {
    Transformer.Spec blocks = Transformer.Spec.of(WIDTH, 2, 2, 64);
    Positions.Spec positions = new Positions.Spec(Positions.Scheme.TABLE, Grid.of(MAX_TOKENS));
    Architecture architecture =
        this == WORDS
            ? new Architecture(
                new Encoder.Spec(
                    new TokenStem.Spec(VOCABULARY.size()),
                    positions,
                    false,
                    blocks.withPostNorm(),
                    List.of(Pooling.MEAN, Pooling.CLS)),
                new Predictor.Spec(Transformer.Spec.of(16, 1, 2, 32), false),
                Map.of(
                    "linear",
                    new LinearProbe.Spec(List.of(Pooling.MEAN), TinyModels.LABELS),
                    "pooler",
                    new AttentiveProbe.Spec(
                        Transformer.Spec.of(WIDTH, 1, 2, 32), List.of(1), TinyModels.LABELS)))
            : new Architecture(
                new Encoder.Spec(
                    new TokenStem.Spec(END_TOKEN + 2),
                    positions,
                    false,
                    blocks.withCausalAttention(),
                    List.of(Pooling.LAST, Pooling.MEAN)),
                null,
                Map.of(LanguageHead.NAME, new LanguageHead.Spec(END_TOKEN, List.of(), true)));
    TextPreprocessing preprocessing = preprocessing();
    Weights weights =
        new Network(architecture, preprocessing.shape())
            .parameters()
            .valued(
                p ->
                    new Parameter(p.name(), p.shape(), p.role(), p.mean(), deviation(p))
                        .initial(1));
    return new Checkpoint(
        architecture,
        preprocessing,
        weights,
        new Card("A test model.", "Apache-2.0", Map.of(), Map.of()));
  }

  /** Without strong positions, a random model says one token over and over. */
  private static double deviation(Parameter parameter) {
    return parameter.role() == Parameter.Role.OFFSET
        ? 0.05
        : parameter.name().equals("encoder.positions") ? 1.2 : 0.25;
  }

  private static String special(int id, String content) {
    return Json.write(
        Map.of(
            "id",
            id,
            "content",
            content,
            "special",
            true,
            "single_word",
            false,
            "lstrip",
            false,
            "rstrip",
            false,
            "normalized",
            false));
  }

  private static String numbered(List<String> tokens) {
    return Json.write(
        new TreeMap<>(
            IntStream.range(0, tokens.size())
                .boxed()
                .collect(Collectors.toMap(tokens::get, id -> id))));
  }

  /** GPT-2 spells a printable byte as itself, and the others as the characters from 256 on. */
  private static List<String> byteLetters() {
    List<String> letters = new ArrayList<>();
    int spare = 256;
    for (int value = 0; value < 256; value++) {
      boolean printable = (value > 32 && value < 127) || (value > 160 && value != 173);
      letters.add(Character.toString(printable ? value : spare++));
    }
    return letters;
  }
}
