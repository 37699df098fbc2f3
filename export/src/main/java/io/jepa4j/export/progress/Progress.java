package io.jepa4j.export.progress;

import java.time.Duration;
import java.util.Locale;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.TimeUnit;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A bar with the time left on a terminal, and a plain line now and then elsewhere. */
public final class Progress implements AutoCloseable {
  private static final long LINE_NANOS = TimeUnit.SECONDS.toNanos(15);

  private static final long FIRST_LINE_MILLIS = 3_000;
  private static final long NEXT_LINE_MILLIS = 10_000;

  private static final boolean TERMINAL = isTerminal(System.console());

  private final String task;
  private final long first;
  private final long total;
  private final String unit;
  private final @Nullable ProgressBar bar;
  private final long started = System.nanoTime();
  private long printed = started;

  /** Shows a task that has {@code done} of {@code total} units behind it. */
  public Progress(String task, long done, long total, String unit) {
    this.task = task;
    this.first = done;
    this.total = total;
    this.unit = unit;
    bar =
        !TERMINAL
            ? null
            : new ProgressBarBuilder()
                .setTaskName(task)
                .setInitialMax(total)
                .startsFrom(done, Duration.ZERO)
                .setUnit(" " + unit, 1)
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis(500)
                .build();
  }

  /** A step that gives a result. */
  public interface Step<T, E extends Exception> {
    T run() throws E;
  }

  /** A step that gives none. */
  public interface Action<E extends Exception> {
    void run() throws E;
  }

  /** Runs a step that cannot count its work. If it lasts, it says so every few seconds. */
  public static <T, E extends Exception> T of(String task, Step<T, E> step) throws E {
    long start = System.nanoTime();
    Timer timer = new Timer("jepa4j-progress", true);
    TimerTask line =
        new TimerTask() {
          @Override
          public void run() {
            say(
                task
                    + ": "
                    + TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start)
                    + " s so far");
          }
        };
    timer.schedule(line, FIRST_LINE_MILLIS, NEXT_LINE_MILLIS);
    try {
      return step.run();
    } finally {
      timer.cancel();
    }
  }

  /** Runs a step as {@link #of} does, but for its effects. */
  public static <E extends Exception> void during(String task, Action<E> action) throws E {
    Progress.<Boolean, E>of(
        task,
        () -> {
          action.run();
          return true;
        });
  }

  /** Says one line, above any bar. */
  public static void say(String line) {
    System.err.println(TERMINAL ? "\r\033[K" + line : line);
  }

  public void update(long done, String detail) {
    long now = System.nanoTime();
    if (bar != null) {
      bar.stepTo(Math.min(done, total)).setExtraMessage(detail);
    } else if (now - printed > LINE_NANOS && done > first) {
      printed = now;
      long left = (long) ((now - started) / 1e9 * Math.max(0, total - done) / (done - first));
      say(
          String.format(
                  Locale.ROOT,
                  "%s: %d/%d %s, %d:%02d left  %s",
                  task,
                  done,
                  total,
                  unit,
                  left / 60,
                  left % 60,
                  detail)
              .strip());
    }
  }

  /** Some JDKs from 22 on give a console even for a pipe, and a method to tell the two apart. */
  private static boolean isTerminal(java.io.@Nullable Console console) {
    try {
      return console != null
          && (Boolean) java.io.Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException before22) {
      return true;
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
    }
  }
}
