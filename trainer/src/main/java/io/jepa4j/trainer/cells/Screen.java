package io.jepa4j.trainer.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.cells.Cell;
import io.jepa4j.core.cells.CellFiles;
import io.jepa4j.core.cells.CellMatrix;
import io.jepa4j.core.cells.GeneIndex;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Cells of one or more files, and what was done to each. Without controls it is just cells. */
record Screen(List<Screen.Entry> entries) implements Dataset {
  /** Cells of one {@code batch} are compared with its controls. */
  record Entry(Cell cell, String batch, boolean control, Optional<Perturbation> perturbation) {}

  static Screen read(List<Path> data, Columns columns, CellSettings settings, GeneIndex known) {
    List<Entry> entries = new ArrayList<>();
    for (int source = 0; source < data.size(); source++) {
      CellMatrix matrix = CellFiles.read(data.get(source), known);
      try {
        Annotations notes = new Annotations(matrix, columns, settings);
        for (Cell cell : Cell.allOf(matrix)) {
          entries.add(
              new Entry(
                  cell,
                  source + "/" + notes.batch(cell.row()),
                  notes.isControl(cell.row()),
                  notes.perturbation(cell.row())));
        }
      } catch (Jepa4jException e) {
        throw e.at(data.get(source));
      }
    }
    return new Screen(entries);
  }

  List<CellMatrix> matrices() {
    return entries.stream().map(entry -> entry.cell().matrix()).distinct().toList();
  }

  /** The perturbation of each perturbed cell; none if there are no controls to compare with. */
  List<Perturbation> perturbations() {
    return entries.stream().anyMatch(Entry::control)
        ? entries.stream().flatMap(entry -> entry.perturbation().stream()).toList()
        : List.of();
  }

  Screen withControls() {
    if (perturbations().isEmpty()) {
      throw INVALID.because(
          "the cells must be partly controls and partly perturbed. Give --label-column the column"
              + " of perturbed genes, and --set cells.controls=[NAME] what the controls are called"
              + " there.");
    }
    return this;
  }

  @Override
  public int size() {
    return entries.size();
  }

  @Override
  public String digest() {
    return Dataset.digestOf(
        IntStream.range(0, size())
            .mapToObj(
                index -> caption(index) + entries.get(index).cell().profile().genes().length));
  }

  @Override
  public String caption(int index) {
    Entry entry = entries.get(index);
    return entry.cell().name()
        + entry
            .perturbation()
            .map(done -> ", " + String.join("+", done.genes()))
            .orElse(entry.control() ? ", control" : "");
  }

  /** Both parts need the controls. */
  @Override
  public Holdout<Dataset> split(Recipe recipe) {
    Holdout<List<Integer>> split = Dataset.splitAtRandom(size(), recipe);
    return new Holdout<>(
        withControlsAnd(split.train()),
        split.validation().isEmpty() ? new Screen(List.of()) : withControlsAnd(split.validation()));
  }

  @Override
  public Views views(Feed feed) {
    return new CellViews(this, feed);
  }

  private Screen withControlsAnd(List<Integer> indices) {
    Set<Integer> kept = Set.copyOf(indices);
    return new Screen(
        IntStream.range(0, size())
            .filter(index -> kept.contains(index) || entries.get(index).control())
            .mapToObj(entries::get)
            .toList());
  }
}
