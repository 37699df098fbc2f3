package io.jepa4j.trainer.evaluate;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Unreadable;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Puts a query to a model for many files, a window at a time, so that memory stays bounded. */
public final class Answers {
  private static final int WINDOW = 32;

  private Answers() {}

  /**
   * Hands each answer to {@code use} with its index, in order. A file that fails in either is
   * skipped and counted.
   */
  public static <R> void forEach(
      Model model,
      List<Path> files,
      Query<R> query,
      Unreadable unreadable,
      BiConsumer<Integer, R> use) {
    try (Progress progress = new Progress("Running the model", 0, files.size(), "images")) {
      for (int from = 0; from < files.size(); from += WINDOW) {
        List<Path> window = files.subList(from, Math.min(files.size(), from + WINDOW));
        List<Optional<CompletableFuture<R>>> answers =
            window.stream()
                .map(
                    file ->
                        unreadable
                            .attempt(file, ImageDecoder::readFile)
                            .map(bytes -> model.submit(List.of(bytes), query).get(0)))
                .toList();
        // The model's threads have the processors first; scoring starts when they are done.
        answers.forEach(
            answer -> answer.ifPresent(future -> future.handle((result, failure) -> true).join()));
        for (int i = 0; i < window.size(); i++) {
          int index = from + i;
          answers
              .get(i)
              .ifPresent(
                  future ->
                      unreadable.attempt(
                          files.get(index),
                          file -> deliver(file, future, answer -> use.accept(index, answer))));
        }
        progress.update((long) from + window.size(), "");
      }
    }
  }

  private static <R> boolean deliver(Path file, CompletableFuture<R> answer, Consumer<R> use) {
    try {
      use.accept(answer.join());
      return true;
    } catch (CompletionException e) {
      throw e.getCause() instanceof Jepa4jException refusal ? refusal.at(file) : e;
    }
  }
}
