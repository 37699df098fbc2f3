package io.jepa4j.service.start;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ServeOptionsTest {
  private static final Map<String, String> PROPERTIES =
      Map.of("jepa4j.model", "a, b", "jepa4j.port", "1", "jepa4j.device", "cpu");

  @Test
  void flagsWinOverPropertiesAndStayText() {
    ServeOptions options = parse(PROPERTIES, "--port", "2", "--model", "@odd,${path}");
    assertThat(options.port).isEqualTo(2);
    assertThat(options.models).containsExactly("@odd,${path}");
    assertThat(options.device).isEqualTo("cpu");
    assertThat(parse(PROPERTIES).models).containsExactly("a", "b");
  }

  @Test
  void aBadPropertyIsNamed() {
    assertThatThrownBy(() -> parse(Map.of("jepa4j.max-inputs", "lots")))
        .hasMessageContaining("--max-inputs")
        .hasMessageContaining("JEPA4J_");
  }

  private static ServeOptions parse(Map<String, String> properties, String... flags) {
    return ServeOptions.parse(flags, key -> Optional.ofNullable(properties.get(key)));
  }
}
