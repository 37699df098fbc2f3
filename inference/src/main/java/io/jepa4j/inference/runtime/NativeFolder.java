package io.jepa4j.inference.runtime;

import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * The temporary folder that ONNX Runtime unpacks its libraries into. Its own attempt to delete the
 * folder at the exit comes before that of the files, so every process would leave one behind.
 */
public final class NativeFolder {
  private NativeFolder() {}

  /** Removes the folder, if there is one. Call it only when the process is about to exit. */
  public static void remove() {
    try {
      Class<?> loader =
          Class.forName("ai.onnxruntime.OnnxRuntime", false, NativeFolder.class.getClassLoader());
      Field field = loader.getDeclaredField("tempDirectory");
      field.setAccessible(true);
      synchronized (loader) { // It holds this lock while it unpacks.
        if (field.get(null) instanceof Path folder) {
          try (Stream<Path> files = Files.list(folder)) {
            files.forEach(file -> file.toFile().delete());
          }
          Files.delete(folder);
        }
      }
    } catch (ReflectiveOperationException | IOException inUseOrGone) {
      // The folder stays, as it would have.
    }
  }
}
