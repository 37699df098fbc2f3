package io.jepa4j.core.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.vision.FootageFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InputFolderTest {
  @TempDir Path folder;

  @Test
  void findsImagesByNameOrContentAndIgnoresClutter() throws IOException {
    for (String name :
        List.of(
            "a b/X.JPG",
            "a b/._X.JPG",
            ".DS_Store",
            "Thumbs.db",
            "__MACOSX/y.png",
            "no-extension",
            ".cache/z.png")) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.write(folder.resolve(name), Pictures.png(0));
    }
    Files.writeString(folder.resolve("notes.txt"), "words");
    Files.createSymbolicLink(folder.resolve("loop"), folder);
    assertThat(FootageFiles.list(folder))
        .containsExactly(folder.resolve("a b/X.JPG"), folder.resolve("no-extension"));
  }

  @Test
  void saysWhatIsWrongWithTheFolder() throws IOException {
    assertThatThrownBy(() -> FootageFiles.list(folder)).hasMessageContaining("no images");
    Files.writeString(folder.resolve("IM0001"), "\0".repeat(128) + "DICM\2\0");
    assertThatThrownBy(() -> FootageFiles.list(folder)).hasMessageContainingAll("IM0001", "DICOM");
    assertThatThrownBy(() -> FootageFiles.list(folder.resolve("gone")))
        .hasMessageContaining("gone: no such file");
  }
}
