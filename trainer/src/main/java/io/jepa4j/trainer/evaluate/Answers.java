package io.jepa4j.trainer.evaluate;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Unreadable;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;

/** Puts a query to a model for many files, a window at a time, so that memory stays bounded. */
public final class Answers {
  private static final int WINDOW = 32;

  private Answers() {}

  /**
   * Hands each answer to {@code use} with its index, in order. A file that cannot be answered is
   * skipped and counted.
   */
  public static <R> void forEach(
      Model model,
      List<Path> files,
      Query<R> query,
      Unreadable unreadable,
      BiConsumer<Integer, R> use) {
    try (Progress progress = new Progress("Running the model", 0, files.size(), "files")) {
      for (int from = 0; from < files.size(); from += WINDOW) {
        List<Path> window = files.subList(from, Math.min(files.size(), from + WINDOW));
        List<CompletableFuture<R>> answers =
            window.stream().map(file -> model.submit(file, query)).toList();
        // The model's threads have the processors first; scoring starts when they are done.
        answers.forEach(answer -> answer.handle((result, failure) -> true).join());
        for (int i = 0; i < window.size(); i++) {
          int index = from + i;
          CompletableFuture<R> answer = answers.get(i);
          unreadable
              .read(files.get(index), () -> join(answer))
              .ifPresent(result -> use.accept(index, result));
        }
        progress.update((long) from + window.size(), "");
      }
    }
  }

  private static <R> R join(CompletableFuture<R> answer) {
    try {
      return answer.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof Jepa4jException refusal ? refusal : e;
    }
  }
}
