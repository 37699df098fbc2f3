package io.jepa4j.service.access;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeysTest {
  private static final String WRITER = "a-secret-that-writes";
  private static final String READER = "a-secret-that#reads";

  @TempDir Path folder;

  @Test
  void aFileIsReadHoweverItWasSaved() throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("keys"),
            "# Ours\r\n\r\n " + WRITER + " # Zoë's\r\n" + READER + "\tREAD",
            UTF_16);
    Keys keys = new Keys(List.of(Key.of("given", false)), file);
    assertThat(keys.find(WRITER).map(Key::writes)).contains(true);
    assertThat(keys.find(READER).map(Key::writes)).contains(false);
    assertThat(keys.find("given").map(Key::writes)).contains(false);
    assertThat(keys.find(WRITER.substring(1))).isEmpty();
    assertThat(keys.find("")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "keys | keys:1: a key in a file needs 16",
        "read a-secret-in-second-place | keys:1: a key can only be followed",
        "a-secret-and-its-role,read | keys:1: a key is empty, or holds",
        "'# nothing' | holds no key"
      })
  void aMistakeIsNamedWithoutTheSecret(String line, String words) throws Exception {
    Path file = Files.writeString(folder.resolve("keys"), line);
    assertThatThrownBy(() -> new Keys(List.of(), file))
        .hasMessageContaining(words)
        .hasMessageNotContaining("a-secret");
  }

  @Test
  void anEmptiedFileDoesNotOpenTheService() throws Exception {
    Path file = Files.writeString(folder.resolve("keys"), WRITER);
    Keys keys = new Keys(List.of(), file);
    Files.writeString(file, "");
    keys.refresh();
    assertThat(keys.find(WRITER)).isPresent();
    Files.writeString(file, READER);
    keys.refresh();
    assertThat(keys.find(WRITER)).isEmpty();
  }
}
