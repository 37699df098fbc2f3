package io.jepa4j.service.start;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

  @ParameterizedTest
  @CsvSource({"123, 123", "10MB, 10000000", "64Mi, 67108864", "0.5 GiB, 536870912", "2k, 2000"})
  void aSizeMayHaveAUnit(String size, int bytes) {
    assertThat(parse(Map.of("jepa4j.max-body-bytes", size)).limits.ofRequests().bodyBytes())
        .isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource({
    "--api-key=, a key is empty",
    "--log-format=xml, text or json",
    "--otlp-endpoint=localhost:4318, http://collector",
    "--request-seconds=0, --request-seconds is 0",
    "--reload-seconds=-1, --reload-seconds is -1",
    "--max-body-bytes=4GiB, --max-body-bytes is",
    "--max-json-depth=0, --max-json-depth is 0",
    "--tls-key=key.pem, go together",
    "--url-hosts=*, NAME:PORT"
  })
  void aBadSettingIsRefusedWithItsRemedy(String flag, String words) {
    ServeOptions options = parse(Map.of(), flag);
    assertThatThrownBy(
            () -> {
              options.check();
              options.limits.ofRequests();
              options.access.keys();
              options.access.fetcher();
              options.access.checkTls(null);
            })
        .hasMessageContaining(words);
  }

  private static ServeOptions parse(Map<String, String> properties, String... flags) {
    return ServeOptions.parse(flags, key -> Optional.ofNullable(properties.get(key)));
  }
}
