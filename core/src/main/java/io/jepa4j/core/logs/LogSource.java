package io.jepa4j.core.logs;

import java.util.List;
import java.util.function.Consumer;

/** Log text that can be read more than once: files, or the lines of a request. */
public interface LogSource {
  /** The names of its files, in the order in which they are read. */
  List<String> names();

  /** Passes on every record, file by file. */
  void read(Consumer<LogRecord> sink);

  /** Text that is already in memory, as one file. */
  static LogSource of(String text) {
    return new LogSource() {
      @Override
      public List<String> names() {
        return List.of("log");
      }

      @Override
      public void read(Consumer<LogRecord> sink) {
        RecordSplitter.gather(0, text.lines().iterator(), sink);
      }
    };
  }
}
