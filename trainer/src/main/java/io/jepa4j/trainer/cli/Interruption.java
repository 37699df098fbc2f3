package io.jepa4j.trainer.cli;

import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;

/**
 * Turns Ctrl-C and SIGTERM into a request to stop, and holds the JVM's exit until it is honoured.
 */
final class Interruption implements BooleanSupplier, AutoCloseable {
  private final CountDownLatch honoured = new CountDownLatch(1);
  private final Thread hook = new Thread(this::await, "jepa4j-interruption");
  private volatile boolean requested;

  Interruption() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  @Override
  public boolean getAsBoolean() {
    return requested;
  }

  @Override
  public void close() {
    honoured.countDown();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException alreadyExiting) {
      requested = true;
    }
  }

  private void await() {
    requested = true;
    try {
      honoured.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
