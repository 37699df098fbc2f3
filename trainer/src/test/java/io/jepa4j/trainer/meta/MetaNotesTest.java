package io.jepa4j.trainer.meta;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import static org.assertj.core.api.Assertions.assertThat;

class MetaNotesTest {
  @Test
  void everyKeyThatWasNotReadIsListed(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("a.yaml"), "app: vjepa\nnodes: 16\ndata: {batch_size: 2, ratios: [1, 2]}\nmask: [{num_blocks: 8, inv_block: true}]\n");
    MetaConfig config = MetaConfig.open(file).orElseThrow();
    List.of("app", "data.batch_size", "mask.0.num_blocks").forEach(config::find);
    assertThat(config.notes()).containsExactly(file + ": these keys have no effect here: nodes, data.ratios, mask.0.inv_block.");
  }
}
