package io.jepa4j.trainer.evaluate;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Content;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.engine.Metered;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Truncations;
import io.jepa4j.trainer.data.Unreadable;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;

/** Puts a query to a model for many files, a window at a time, so that memory stays bounded. */
public final class BulkQuery {
  private static final int WINDOW = 32;

  private BulkQuery() {}

  /** Runs a query on inputs that are whole files. */
  public static <R> void forEach(
      Model model,
      List<Path> files,
      Query<R> query,
      Unreadable unreadable,
      BiConsumer<Integer, R> use) {
    forEach(model, files, files.stream().map(Content::of).toList(), query, unreadable, use);
  }

  /**
   * Hands each answer to {@code use} with its index, in order. A file that cannot be answered is
   * skipped and counted.
   */
  public static <R> void forEach(
      Model model,
      List<Path> files,
      List<Content> contents,
      Query<R> query,
      Unreadable unreadable,
      BiConsumer<Integer, R> use) {
    Query<Metered<R>> asked = query.truncating().metered();
    Truncations truncations = new Truncations();
    try (Progress progress = new Progress("Running the model", 0, files.size(), "inputs")) {
      for (int from = 0; from < files.size(); from += WINDOW) {
        List<Content> window = contents.subList(from, Math.min(files.size(), from + WINDOW));
        List<CompletableFuture<Metered<R>>> answers =
            window.stream().map(content -> model.submit(content, asked)).toList();
        // The model's threads have the processors first; scoring starts when they are done.
        answers.forEach(answer -> answer.handle((result, failure) -> true).join());
        for (int i = 0; i < window.size(); i++) {
          int index = from + i;
          CompletableFuture<Metered<R>> answer = answers.get(i);
          unreadable
              .read(files.get(index), () -> join(answer))
              .ifPresent(
                  result -> {
                    if (result.omissions().truncated()) {
                      truncations.note(files.get(index));
                    }
                    result
                        .omissions()
                        .missing()
                        .forEach(
                            (kind, names) ->
                                truncations.noteMissing(files.get(index), kind, names));
                    use.accept(index, result.answer());
                  });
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
