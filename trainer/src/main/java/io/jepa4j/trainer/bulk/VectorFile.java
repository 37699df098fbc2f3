package io.jepa4j.trainer.bulk;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Npy;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.evaluate.BulkQuery;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;

/**
 * Writes embeddings as they come, to {@code .npy} or {@code .jsonl}. The files appear only when
 * they are complete.
 */
public final class VectorFile {
  private static final double MAX_UNREADABLE = 0.5;

  private final Path out;
  private final boolean npy;
  private int written;

  public VectorFile(Path out) {
    this.out = out;
    npy = out.toString().endsWith(".npy");
    if ((!npy && !out.toString().endsWith(".jsonl")) || Files.isDirectory(out)) {
      throw INVALID.because("%s: the output must be a file that ends in .npy or .jsonl.", out);
    }
  }

  /**
   * Returns how many were written. An array's ids go beside it, one to a line, in {@code
   * NAME.ids.txt}.
   */
  public int write(Model model, List<NamedFile> files) {
    Path textFile = npy ? Path.of(out.toString().replaceFirst("\\.npy$", ".ids.txt")) : out;
    try (Staged array = Staged.at(out);
        Staged text = Staged.at(textFile)) {
      try (OutputStream numbers =
              npy
                  ? new BufferedOutputStream(Files.newOutputStream(array.path()))
                  : OutputStream.nullOutputStream();
          java.io.Writer lines = Files.newBufferedWriter(text.path())) {
        numbers.write(Npy.header(files.size(), model.dimension()));
        BulkQuery.forEach(
            model,
            files.stream().map(NamedFile::file).toList(),
            files.stream().map(NamedFile::content).toList(),
            Query.embedding(),
            new Unreadable(files.size(), MAX_UNREADABLE),
            (index, vector) -> append(numbers, lines, files.get(index).id(), vector));
      } catch (UncheckedIOException e) {
        throw e.getCause();
      }
      if (npy) {
        // Skipped files make the array shorter than was announced. The header's length does not
        // change.
        Files.write(array.path(), Npy.header(written, model.dimension()), StandardOpenOption.WRITE);
        array.commit();
      }
      text.commit();
      return written;
    } catch (IOException e) {
      throw Jepa4jException.of(out, e);
    }
  }

  private void append(OutputStream numbers, java.io.Writer lines, String id, float[] vector) {
    try {
      numbers.write(FloatFormat.toBytes(vector));
      lines.write(
          npy
              ? id.replace("\n", "\\n").replace("\r", "\\r")
              : Json.write(Map.of("id", id, "vector", vector)));
      lines.write('\n');
      written++;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
