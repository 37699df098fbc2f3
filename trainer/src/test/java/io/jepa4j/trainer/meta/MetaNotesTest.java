package io.jepa4j.trainer.meta;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MetaNotesTest {
  @Test
  void everyKeyThatWasNotReadIsListed(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("a.yaml"),
            "app: vjepa\n"
                + "nodes: 16\n"
                + "data: {batch_size: 2, ratios: [1, 2]}\n"
                + "mask: [{num_blocks: 8, inv_block: true}]\n");
    MetaConfig config = MetaConfig.open(file).orElseThrow();
    List.of("app", "data.batch_size", "mask.0.num_blocks").forEach(config::find);
    assertThat(config.notes())
        .containsExactly(
            file + ": these keys have no effect here: nodes, data.ratios, mask.0.inv_block.");
  }
}
