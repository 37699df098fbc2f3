package io.jepa4j.export.hub;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.TextFile;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Where the hub and its cache are, by the variables that Hugging Face's own clients read. */
public record HubSettings(URI endpoint, Path cache, Optional<String> token, boolean offline) {
  public static HubSettings of(Map<String, String> environment) {
    Function<String, Optional<String>> variable =
        name ->
            Optional.ofNullable(environment.get(name))
                .map(String::strip)
                .filter(value -> !value.isEmpty());
    Path home =
        variable
            .apply("HF_HOME")
            .map(HubSettings::expand)
            .orElse(userCache(environment).resolve("huggingface"));
    Path tokenFile =
        variable.apply("HF_TOKEN_PATH").map(HubSettings::expand).orElse(home.resolve("token"));
    String endpoint =
        variable.apply("HF_ENDPOINT").orElse("https://huggingface.co").replaceAll("/+$", "");
    if (!endpoint.matches("https?://[\\w.:\\[\\]-]+(/[\\w./~%-]*)?")) {
      throw Jepa4jException.Kind.INVALID.because(
          "HF_ENDPOINT is \"%s\". Give an address such as https://huggingface.co.", endpoint);
    }
    return new HubSettings(
        URI.create(endpoint),
        variable
            .apply("HF_HUB_CACHE")
            .or(() -> variable.apply("HUGGINGFACE_HUB_CACHE"))
            .map(HubSettings::expand)
            .orElse(home.resolve("hub")),
        variable
            .apply("HF_TOKEN")
            .or(
                () ->
                    Optional.of(tokenFile)
                        .filter(Files::isReadable)
                        .map(TextFile::read)
                        .map(String::strip)),
        variable
            .apply("HF_HUB_OFFLINE")
            .filter(value -> value.matches("(?i)1|true|yes|on"))
            .isPresent());
  }

  /** The folder under which programs keep their caches. */
  public static Path userCache(Map<String, String> environment) {
    String given = environment.getOrDefault("XDG_CACHE_HOME", "");
    return given.isEmpty()
        ? Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")), ".cache")
        : expand(given);
  }

  private static Path expand(String path) {
    return path.startsWith("~/")
        ? Path.of(System.getProperty("user.home"), path.substring(2))
        : Path.of(path);
  }

  /** Without the token. */
  @Override
  public String toString() {
    return endpoint + " into " + cache;
  }
}
