package io.jepa4j.trainer.labels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.testing.Pictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LabelListTest {
  @TempDir Path folder;

  @BeforeEach
  void writeImages() throws IOException {
    Files.createDirectory(folder.resolve("my pics"));
    Files.write(folder.resolve("my pics/a, b.png"), Pictures.png(1));
    Files.write(folder.resolve("c.png"), Pictures.png(2));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "my pics/a, b.png big cat\nc.png 7",
        "my pics/a, b.png::big cat\r\n\r\nc.png::7\r\n",
        "my pics/a, b.png,big cat\nc.png,7",
        "\uFEFFpath,label\n\"my pics/a, b.png\",big cat\nc.png, 7",
        "Our photos\n\nid;Class;file\n1;big cat;my pics\\a, b.png\n2;7;c.png\n;;",
        "label\tpath\nbig cat\tmy pics/a, b.png\n7\tc.png"
      })
  void everySpellingGivesTheSameList(String text) throws IOException {
    LabelledFiles read = read(text, new Columns());
    assertThat(read.files())
        .containsExactly(folder.resolve("my pics/a, b.png"), folder.resolve("c.png"));
    assertThat(read.labels()).containsExactly("big cat", "7");
  }

  @Test
  void anAmbiguousColumnIsAskedFor() throws IOException {
    String text = "file,colour,animal\nc.png,red,cat";
    assertThatThrownBy(() -> read(text, new Columns())).hasMessageContaining("--label-column");
    Columns columns = new Columns();
    for (String choice : List.of("animal", "3")) {
      columns.label = choice;
      assertThat(read(text, columns).labels()).containsExactly("cat");
    }
  }

  @Test
  void aSlipInALabelMakesNoClassAndATotalIsNoInput() throws IOException {
    String text = "c.png,cat\nc.png,CAT\nc.png,cat\nc.png,cat.\nc.png,a\nc.png,a\nc.png,A\nTotal,7";
    assertThat(read(text, new Columns()).labels())
        .containsExactly("cat", "cat", "cat", "cat", "a", "a", "A");
  }

  @Test
  void aRowWithoutALabelNamesItsLine() {
    assertThatThrownBy(() -> read("c.png,cat\n\nc.png,", new Columns()))
        .hasMessageContaining("list.csv: line 3 has no label");
    assertThatThrownBy(() -> read("elsewhere.png cat", new Columns()))
        .hasMessageContaining("relative to the list");
  }

  private LabelledFiles read(String text, Columns columns) throws IOException {
    return LabelledFiles.read(Files.writeString(folder.resolve("list.csv"), text), columns);
  }
}
