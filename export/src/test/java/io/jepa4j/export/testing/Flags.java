package io.jepa4j.export.testing;

import io.jepa4j.export.family.ImportOptions;
import picocli.CommandLine;

/** Import options as a user would type them. */
public final class Flags {
  private Flags() {}

  public static ImportOptions of(String... flags) {
    ImportOptions options = new ImportOptions();
    new CommandLine(options).setCaseInsensitiveEnumValuesAllowed(true).parseArgs(flags);
    return options;
  }
}
