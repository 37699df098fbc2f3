package io.jepa4j.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyText;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextPreprocessingTest {
  private static final TextPreprocessing WORDS = TinyText.WORDS.preprocessing();
  private static final TextPreprocessing BYTES = TinyText.BYTES.preprocessing();

  @Test
  void theFilesOwnPaddingAndTruncationAreIgnored() {
    assertThat(words(open(WORDS, "Café 猫 😀")))
        .containsExactly("[CLS]", "cafe", "猫", "[UNK]", "[SEP]");
    assertThat(words(open(WORDS, "cat ".repeat(20)))).hasSize(22);
  }

  @Test
  void loadingTurnsOffUsageReportsAndDownloads() {
    assertThat(WORDS.loaded().size()).isEqualTo(TinyText.VOCABULARY.size());
    assertThat(System.getProperty("OPT_OUT_TRACKING")).isEqualTo("true");
    assertThat(System.getProperty("RUST_FLAVOR")).isEqualTo("cpu");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a\0b", "😀👩‍👩‍👧", "東京 é\t\n x", "GIF89a is a format", "BM"})
  void everyCharacterReachesTheTokenizerAndComesBack(String text) {
    int[] ids = ids(open(BYTES, text));
    assertThat(ids).hasSize(text.getBytes(UTF_8).length);
    assertThat(BYTES.loaded().decode(ids)).isEqualTo(text);
    assertThat(
            String.join("", open(BYTES, text).surprisePlan(Grid.of(TinyText.MAX_TOKENS)).pieces()))
        .isEqualTo(text);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "x-UTF-16LE-BOM", "windows-1252"})
  void aFileGivesTheSameTokensHoweverItWasSaved(String charset) {
    String text = "Café – “naïve”\n5 € a cup";
    byte[] saved = text.replace("\n", "\r\n").getBytes(Charset.forName(charset));
    assertThat(ids(BYTES.open(Content.of(saved), InputLimits.LOCAL)))
        .isEqualTo(ids(open(BYTES, text)));
  }

  @Test
  void theLimitCountsSpecialTokensAndEitherCutKeepsThem() {
    String fitting = "the " + "cat ".repeat(TinyText.MAX_TOKENS - 3);
    assertThat(open(WORDS, fitting).overflow()).isEmpty();
    DecodedText over = open(WORDS, fitting + "dog");
    assertThat(over.overflow()).contains("the text has 49 tokens, and the limit is 48");
    assertThat(words(over)).isEqualTo(words(open(WORDS, fitting)));
    DecodedText end = over.limited(4, Truncation.LEFT);
    assertThat(words(end)).containsExactly("[CLS]", "cat", "dog", "[SEP]");
    assertThat(end.surprisePlan(Grid.of(4)).pieces()).containsExactly("", " cat", " dog", "");
  }

  @Test
  void onlyOneEndOfAHugeTextIsReadAndThatIsSaid() {
    DecodedText huge = open(WORDS, "the " + "😀 ".repeat(1_000_000) + "dog");
    assertThat(huge.overflow()).get().asString().contains("has over");
    assertThat(words(huge)).startsWith("[CLS]", "the");
    assertThat(words(huge.limited(9, Truncation.LEFT))).endsWith("dog", "[SEP]");
    assertThat(open(WORDS, "the" + " ".repeat(5000) + "dog").overflow())
        .contains("the text has 5,006 characters, and the limit is 4,800");
  }

  @Test
  void numbersOfTokensAreFramedOnceAndChecked() {
    assertThat(words(open(WORDS, 3, 4))).containsExactly("[CLS]", "the", "cat", "[SEP]");
    assertThat(ids(open(WORDS, 1, 3, 4, 2))).containsExactly(1, 3, 4, 2);
    assertThat(ids(open(BYTES, TinyText.END_TOKEN))).containsExactly(TinyText.END_TOKEN);
    assertThatThrownBy(() -> open(BYTES, TinyText.END_TOKEN + 1))
        .hasMessageContaining("the token 257 is not among");
    assertThatThrownBy(() -> open(WORDS, -1)).hasMessageContaining("the token -1");
  }

  @Test
  void whatIsNoTextIsNamed() {
    assertThatThrownBy(() -> open(WORDS, " \n")).hasMessageContaining("empty");
    assertThatThrownBy(() -> WORDS.open(Content.of(Pictures.png(1)), InputLimits.LOCAL))
        .hasMessageContaining("an image or a video");
    assertThatThrownBy(() -> Tokenizer.of(Attachment.of(Tokenizer.FILE, "{}".getBytes(UTF_8))))
        .hasMessageContaining("tokenizer.json cannot be loaded");
  }

  private static DecodedText open(TextPreprocessing preprocessing, String text) {
    return preprocessing.open(Content.of(TextInput.bytesOf(text)), InputLimits.LOCAL);
  }

  private static DecodedText open(TextPreprocessing preprocessing, int... tokens) {
    return preprocessing.open(Content.of(TextInput.bytesOf(tokens)), InputLimits.LOCAL);
  }

  private static int[] ids(DecodedInput opened) {
    float[] numbers = opened.input().data();
    return IntStream.range(0, numbers.length).map(i -> (int) numbers[i]).toArray();
  }

  private static List<String> words(DecodedInput opened) {
    return Arrays.stream(ids(opened)).mapToObj(TinyText.VOCABULARY::get).toList();
  }
}
