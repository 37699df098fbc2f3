package io.jepa4j.export.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import picocli.CommandLine.IVersionProvider;

/** What a bug report needs: the build, which Maven writes into {@code version.txt}, and the JVM. */
final class Version implements IVersionProvider {
  @Override
  public String[] getVersion() throws IOException {
    try (InputStream build = requireNonNull(Version.class.getResourceAsStream("version.txt"))) {
      return new String[] {
        new String(build.readAllBytes(), UTF_8).strip(),
        "Running on Java ${java.version} (${java.vendor}), ${os.name} ${os.arch}."
      };
    }
  }
}
