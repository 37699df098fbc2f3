package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Runs of consecutive records, spread evenly over a source of any size. */
final class RecordSample {
  private static final int RUN = 4000;
  private static final int MAX_RECORDS = 80_000;
  private static final long MAX_CHARACTERS = 32 << 20;

  private List<List<LogRecord>> runs = new ArrayList<>();
  private int stride = 1;
  private int run = -1;
  private int file = -1;
  private int inRun;
  private int records;
  private long characters;

  private RecordSample() {}

  /** Each run lies in one file. A small source is taken whole. */
  static List<List<LogRecord>> of(LogSource source) {
    RecordSample sample = new RecordSample();
    source.read(sample::offer);
    return sample.runs;
  }

  private void offer(LogRecord record) {
    if (record.file() != file || inRun == RUN) {
      if (records > MAX_RECORDS || characters > MAX_CHARACTERS) {
        halve();
      }
      file = record.file();
      inRun = 0;
      if (++run % stride == 0) {
        runs.add(new ArrayList<>());
      }
    }
    inRun++;
    if (run % stride == 0 && characters <= 2 * MAX_CHARACTERS) {
      runs.get(runs.size() - 1).add(record);
      count(record);
    }
  }

  private void halve() {
    runs =
        IntStream.range(0, runs.size())
            .filter(i -> i % 2 == 0)
            .mapToObj(runs::get)
            .collect(Collectors.toCollection(ArrayList::new));
    stride *= 2;
    records = 0;
    characters = 0;
    runs.forEach(kept -> kept.forEach(this::count));
  }

  private void count(LogRecord record) {
    records++;
    characters += record.text().length();
  }
}
