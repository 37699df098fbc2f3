package io.jepa4j.trainer.labels;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Content;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * Inputs with a class name each. An input that is a row of a file has a name such as {@code
 * news.csv#17}.
 */
public record LabelledFiles(List<Path> files, List<Content> contents, List<String> labels) {
  public LabelledFiles(List<Path> files, List<String> labels) {
    this(files, files.stream().map(Content::of).toList(), labels);
  }

  public LabelledFiles {
    labels = LabelSpellings.unified(labels);
  }

  /** Reads a list of paths and labels. */
  public static LabelledFiles read(Path list, Columns columns) {
    return new LabelList(list, columns).read();
  }

  /** Reads a list, or {@code <class>/<file>} folders whose inputs {@code inputsUnder} finds. */
  public static LabelledFiles read(
      Path data, Columns columns, Function<Path, List<Path>> inputsUnder) {
    return Files.isRegularFile(data)
        ? read(data, columns)
        : byFolder(data, inputsUnder.apply(data));
  }

  /** Files whose class is the name of their outermost folder within the data. */
  public static LabelledFiles byFolder(Path data, List<Path> files) {
    List<String> labels = new ArrayList<>();
    for (Path file : files) {
      Path relative = data.relativize(file);
      if (relative.getNameCount() < 2) {
        throw INVALID.because(
            "%s has no class. Put each file in a folder named after its class.", file);
      }
      labels.add(relative.getName(0).toString());
    }
    return new LabelledFiles(files, labels);
  }

  /** A list that need have no labels. Unless every line has one, they are all empty. */
  public static LabelledFiles withAnyLabels(Path list) {
    LabelledFiles bare = new LabelList(list, new Columns()).read(false);
    try {
      LabelledFiles labelled = new LabelList(list, new Columns()).read();
      return labelled.files.equals(bare.files) ? labelled : bare;
    } catch (Jepa4jException noLabels) {
      return bare;
    }
  }

  /** The classes of all the given sets, sorted, so that their numbers agree between splits. */
  public static List<String> classes(LabelledFiles... sets) {
    return Arrays.stream(sets).flatMap(set -> set.labels.stream()).distinct().sorted().toList();
  }

  /** Refuses data that there is nothing to learn from. */
  public LabelledFiles withSeveralClasses() {
    if (classes(this).size() < 2) {
      throw INVALID.because(
          "the training data has only the class \"%s\". Give the folder that holds the class"
              + " folders.",
          labels.get(0));
    }
    return this;
  }

  public LabelledFiles select(List<Integer> indices) {
    return new LabelledFiles(
        indices.stream().map(files::get).toList(),
        indices.stream().map(contents::get).toList(),
        indices.stream().map(labels::get).toList());
  }
}
