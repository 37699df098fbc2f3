package io.jepa4j.inference.engine;

import java.util.concurrent.ThreadFactory;

/** Starting a model's threads, and waiting for their end. */
public final class Threads {
  public interface Wait {
    void run() throws InterruptedException;
  }

  private Threads() {}

  public static ThreadFactory daemons(String name) {
    return task -> {
      Thread thread = new Thread(task, name);
      thread.setDaemon(true);
      return thread;
    };
  }

  /** Native memory must outlive the threads that use it, so an interrupt is kept for afterwards. */
  public static void uninterruptibly(Wait wait) {
    try {
      wait.run();
    } catch (InterruptedException e) {
      uninterruptibly(wait);
      Thread.currentThread().interrupt();
    }
  }
}
