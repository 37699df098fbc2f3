package io.jepa4j.core.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class TonesTest {
  @Test
  void aModalityOnTheClassPathIsRecognisedAndStored() throws IOException {
    assertThat(InputKinds.recognises(Tones.of(8, 1))).isTrue();
    assertThat(InputKinds.requestKeys()).containsKeys("tone", "image");

    Preprocessing preprocessing = Tones.checkpoint().preprocessing();
    assertThat(Json.MAPPER.readValue(Json.write(preprocessing), Preprocessing.class))
        .isEqualTo(preprocessing);
  }
}
