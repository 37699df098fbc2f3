package io.jepa4j.trainer.cli;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.inference.runtime.NativeFolder;
import io.jepa4j.trainer.torch.Torch;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;

/**
 * What Ctrl-C and SIGTERM do. While an instance is open they are a request to stop, and the exit
 * waits until it is closed. Then, or at once, partial files are removed and the process ends.
 */
final class Interruption implements BooleanSupplier, AutoCloseable {
  private static final Thread HOOK = new Thread(Interruption::shutDown, "jepa4j-interruption");
  private static final ReadWriteLock EXIT = new ReentrantReadWriteLock();
  private static volatile boolean requested;

  Interruption() {
    EXIT.readLock().lock();
  }

  /** Runs the process's command with signals handled, and returns its exit code. */
  static int guard(IntSupplier command) {
    Runtime.getRuntime().addShutdownHook(HOOK);
    try {
      return command.getAsInt();
    } finally {
      try {
        Runtime.getRuntime().removeShutdownHook(HOOK);
        NativeFolder.remove();
      } catch (IllegalStateException alreadyExiting) {
        requested = true;
      }
    }
  }

  @Override
  public boolean getAsBoolean() {
    return requested;
  }

  @Override
  public void close() {
    EXIT.readLock().unlock();
  }

  private static void shutDown() {
    requested = true;
    EXIT.writeLock().lock();
    // The command's threads run on until the exit, and may fail at what is taken from under them.
    System.err.close();
    Torch.stop();
    skipNativeDestructors();
    Staged.discardAll();
    NativeFolder.remove();
  }

  /**
   * C's {@code exit} destroys the global objects of libtorch, ONNX Runtime and FFmpeg while other
   * threads may still use them, which crashes. Exit handlers run last first, so with {@code _exit}
   * as the last one, no other runs.
   */
  private static void skipNativeDestructors() {
    try {
      NativeLibrary c = NativeLibrary.getInstance("c");
      c.getFunction("on_exit").invokeInt(new Object[] {c.getFunction("_exit"), Pointer.NULL});
    } catch (UnsatisfiedLinkError notGlibc) {
      // Elsewhere, only libtorch is kept from running.
    }
  }
}
