package io.jepa4j.service.admission;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;

/**
 * The threads that parse requests, before any has a model. The limit in bytes would let tens of
 * thousands of short texts wait here, each with its connection.
 */
public final class ParserPool implements Executor {
  private final ExecutorService threads = ThreadPools.onePerCore("jepa4j-parse");
  private final Backlog backlog;

  public ParserPool(Duration maxWait) {
    backlog = new Backlog(maxWait, System::nanoTime);
  }

  /** Throws if the threads have fallen behind. */
  @Override
  public void execute(Runnable parse) {
    if (!backlog.tryEnter()) {
      throw BUSY.because("requests arrive faster than they can be read. Try again shortly.");
    }
    threads.execute(
        () -> {
          backlog.leave();
          parse.run();
        });
  }

  public void close() {
    threads.shutdown();
  }
}
