package io.jepa4j.trainer.vision.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.testing.Pictures;
import io.jepa4j.trainer.data.Seeds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CorpusTest {
  @TempDir Path folder;

  @Test
  void shardsAreReadInPlaceAsAFolderOrARange() throws IOException {
    shard("train-08.tar", 0);
    shard("train-09.tar", 2);
    for (Path source : List.of(folder, folder.resolve("train-{08..09}.tar"))) {
      Corpus corpus = Corpus.of(source);
      assertThat(corpus.size()).isEqualTo(4);
      assertThat(corpus.get(3).content().bytes()).isEqualTo(Pictures.png(3));
      assertThat(corpus.get(3).label()).isEqualTo("class 3");
    }
    assertThatThrownBy(() -> Corpus.of(folder.resolve("train-{08..10}.tar")))
        .hasMessageContaining("train-10.tar: no such file");
  }

  @Test
  void aCutOffShardIsNamed() throws IOException {
    Path shard = shard("a.tar", 0);
    Files.write(shard, Arrays.copyOf(Files.readAllBytes(shard), 2000));
    assertThatThrownBy(() -> Corpus.of(shard)).hasMessageContaining("a.tar: the shard is cut off");
  }

  @Test
  void sourcesAreDrawnByTheirWeightsAndNotTheirSizes() throws IOException {
    Pictures.stripes(folder.resolve("many"), 10, 1);
    Path list = Files.writeString(folder.resolve("few.txt"), "many/down/0.png\nmany/down/1.png\n");
    Corpus corpus = Corpus.of(List.of(folder.resolve("many"), list), List.of(1.0, 3.0));
    int[] drawn = corpus.order(new Seeds(1)).batch(0, 2000);
    assertThat(Arrays.stream(drawn).filter(index -> corpus.get(index).source() == 1).count())
        .isBetween(1430L, 1570L);
    assertThat(Arrays.stream(drawn).distinct()).hasSize(22);
  }

  private Path shard(String name, int first) throws IOException {
    try (TarArchiveOutputStream tar =
        new TarArchiveOutputStream(Files.newOutputStream(folder.resolve(name)))) {
      for (int n = first; n < first + 2; n++) {
        for (Map.Entry<String, byte[]> member :
            new TreeMap<>(
                    Map.of(
                        "./" + n + ".cls",
                        ("class " + n + "\n").getBytes(UTF_8),
                        "./" + n + ".a.png",
                        Pictures.png(n),
                        "./_/._" + n + ".png",
                        new byte[9]))
                .entrySet()) {
          TarArchiveEntry entry = new TarArchiveEntry(member.getKey());
          entry.setSize(member.getValue().length);
          tar.putArchiveEntry(entry);
          tar.write(member.getValue());
          tar.closeArchiveEntry();
        }
      }
    }
    return folder.resolve(name);
  }
}
