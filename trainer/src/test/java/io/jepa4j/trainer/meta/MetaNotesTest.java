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
            """
            app: vjepa
            nodes: 16
            data: {batch_size: 2, ratios: [1, 2]}
            mask: [{num_blocks: 8, inv_block: true}]
            """);
    MetaConfig config = MetaConfig.open(file).orElseThrow();
    List.of("app", "data.batch_size", "mask.0.num_blocks").forEach(config::find);
    assertThat(config.notes())
        .containsExactly(
            file + ": these keys have no effect here: nodes, data.ratios, mask.0.inv_block.");
  }
}
