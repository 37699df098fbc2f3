package io.jepa4j.core.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.table.TextFile;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StorageTest {
  @TempDir Path folder;

  @Test
  void anUncommittedWriteLeavesTheOldContentAndNothingElse() throws IOException {
    Path file = Files.writeString(folder.resolve("file"), "old");
    try (Staged staged = Staged.at(file)) {
      Files.writeString(staged.path(), "new");
    }
    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("file");
  }

  @Test
  void theOldFolderIsPutBackIfTheSecondRenameFails() throws IOException {
    Path target = Files.createDirectory(folder.resolve("target"));
    Files.writeString(target.resolve("old"), "");
    List<Staged.Rename> renames =
        List.of(
            new Staged.Rename(target, folder.resolve("previous")),
            new Staged.Rename(folder.resolve("gone"), target));
    assertThatThrownBy(() -> Staged.renameAllOrNone(renames))
        .isInstanceOf(NoSuchFileException.class);
    assertThat(target.toFile().list()).containsExactly("old");
    assertThat(folder.toFile().list()).containsExactly("target");
  }

  @Test
  void aCommitReplacesAWholeFolder() throws IOException {
    Path target = Files.createDirectory(folder.resolve("target"));
    Files.writeString(target.resolve("old"), "");
    try (Staged staged = Staged.at(target)) {
      Files.writeString(Files.createDirectory(staged.path()).resolve("new"), "");
      staged.commit();
    }
    assertThat(target.toFile().list()).containsExactly("new");
    assertThat(folder.toFile().list()).containsExactly("target");
  }

  @Test
  void textInAnotherCodePageOrWithAStrayByteIsRefusedRatherThanGarbled() throws IOException {
    byte[] stray = "a\ncafé ?".getBytes(UTF_8);
    stray[stray.length - 1] = (byte) 0xFF;
    for (byte[] content : List.of(stray, "a\nкошка".getBytes(Charset.forName("windows-1251")))) {
      Path file = Files.write(folder.resolve("text"), content);
      assertThatThrownBy(() -> TextFile.read(file))
          .hasMessageContaining("text: the file is not UTF-8, and line 2");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,false",
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-16LE,false",
    "windows-1252,false"
  })
  void textReadsTheSameInEveryEncoding(String charset, boolean mark) throws IOException {
    Path file =
        Files.write(
            folder.resolve("text"),
            ((mark ? "\uFEFF" : "") + "café\r\n€\r").getBytes(Charset.forName(charset)));
    assertThat(TextFile.read(file)).isEqualTo("café\n€\n");
  }
}
