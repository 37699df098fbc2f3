package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.exceptions.HdfException;
import io.jhdf.filter.FilterManager;
import java.lang.reflect.Array;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Reads AnnData's {@code .h5ad}, as written since its version 0.7, and Cell Ranger's {@code .h5}.
 */
final class Hdf5Cells {
  private static final List<String> COUNT_LAYERS = List.of("counts", "raw_counts", "count");
  private static final List<String> SYMBOLS =
      List.of("gene_symbols", "gene_symbol", "gene_name", "gene_names", "feature_name", "symbol");
  private static final List<String> IDS = List.of("gene_ids", "gene_id", "ensembl_id");

  static {
    FilterManager.addFilter(new UnsizedLzf());
  }

  private Hdf5Cells() {}

  static CellMatrix read(Path path) {
    try (HdfFile file = new HdfFile(path)) {
      if (file.getChildren().get("matrix") instanceof Group matrix) {
        return cellRanger(matrix);
      }
      if (!(file.getChildren().get("obs") instanceof Group obs)) {
        throw UNREADABLE.because(
            "this HDF5 file is not from Cell Ranger 3 or AnnData 0.7, or later ones. Write it again"
                + " with a current anndata.");
      }
      return annData(file, obs);
    } catch (HdfException
        | ClassCastException
        | IndexOutOfBoundsException
        | IllegalArgumentException
        | java.nio.BufferUnderflowException e) {
      throw UNREADABLE
          .because(
              "the file is damaged, or not laid out as AnnData's are (%s). Copy it again, or write"
                  + " it anew with gzip or no compression.",
              e.getMessage())
          .from(e);
    }
  }

  private static CellMatrix cellRanger(Group matrix) {
    Group features = (Group) child(matrix, "features");
    List<String> cells = texts(child(matrix, "barcodes"));
    return TenX.genesOnly(
        texts(child(features, "name")),
        texts(child(features, "id")),
        texts(child(features, "feature_type")),
        cells,
        Hdf5Matrix.compressed(matrix, cells.size(), true),
        Map.of());
  }

  /**
   * Counts are preferred: a layer of them, or else {@code X}, or else, if that was scaled, {@code
   * raw}.
   */
  private static CellMatrix annData(Group file, Group obs) {
    Node layer =
        file.getChildren().get("layers") instanceof Group layers
            ? COUNT_LAYERS.stream()
                .map(layers.getChildren()::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null)
            : null;
    double base = logBase(file);
    try {
      return layer != null
          ? matrix(layer, obs, (Group) child(file, "var"), Math.E)
          : matrix(child(file, "X"), obs, (Group) child(file, "var"), base);
    } catch (Jepa4jException notCounts) {
      if (file.getChildren().get("raw") instanceof Group raw) {
        return matrix(child(raw, "X"), obs, (Group) child(raw, "var"), base);
      }
      throw notCounts;
    }
  }

  /** The base that scanpy notes when it takes logarithms. */
  private static double logBase(Group file) {
    if (file.getChildren().get("uns") instanceof Group uns
        && uns.getChildren().get("log1p") instanceof Group log1p
        && log1p.getChildren().get("base") instanceof Dataset noted
        && !noted.isEmpty()
        && noted.getData() instanceof Number base
        && base.doubleValue() > 1) {
      return base.doubleValue();
    }
    return Math.E;
  }

  /**
   * The note may be stale. Whole numbers are counts, and so are values too large for logarithms.
   */
  private static void toNaturalLogarithms(List<Profile> profiles, double base) {
    double factor = Math.log(base);
    boolean fractions = false;
    for (Profile profile : profiles) {
      for (float value : profile.values()) {
        if (value * factor >= CellMatrix.MAX_LOGARITHM) {
          return;
        }
        fractions |= value != Math.rint(value);
      }
    }
    for (Profile profile : fractions ? profiles : List.<Profile>of()) {
      for (int i = 0; i < profile.values().length; i++) {
        profile.values()[i] = (float) (profile.values()[i] * factor);
      }
    }
  }

  private static CellMatrix matrix(Node values, Group obs, Group var, double logBase) {
    List<String> cells = index(obs);
    List<String> index = index(var);
    Map<String, List<String>> ofGenes = columns(var, index.size());
    Optional<List<String>> symbols = first(ofGenes, SYMBOLS);
    List<String> genes =
        symbols
            .map(
                names ->
                    IntStream.range(0, index.size())
                        .mapToObj(i -> names.get(i).isEmpty() ? index.get(i) : names.get(i))
                        .toList())
            .orElse(index);
    List<String> ids = genes.equals(index) ? first(ofGenes, IDS).orElse(index) : index;
    List<Profile> profiles =
        values instanceof Dataset dense
            ? Hdf5Matrix.dense(dense, cells.size(), genes.size())
            : Hdf5Matrix.compressed(
                (Group) values,
                cells.size(),
                !(attribute(values, "encoding-type") + attribute(values, "h5sparse_format"))
                    .startsWith("csc"));
    if (logBase != Math.E) {
      toNaturalLogarithms(profiles, logBase);
    }
    return new CellMatrix(genes, ids, cells, profiles, columns(obs, cells.size()));
  }

  private static Optional<List<String>> first(
      Map<String, List<String>> columns, List<String> names) {
    return names.stream().map(columns::get).filter(Objects::nonNull).findFirst();
  }

  private static List<String> index(Group frame) {
    return texts(child(frame, attribute(frame, "_index")));
  }

  private static Map<String, List<String>> columns(Group frame, int rows) {
    Map<String, List<String>> columns = new TreeMap<>();
    frame
        .getChildren()
        .forEach(
            (name, node) -> {
              if (name.equals(attribute(frame, "_index")) || name.equals("__categories")) {
                return;
              }
              // Before 0.8, the categories of all columns lay in one group beside them.
              Node old =
                  frame.getChildren().get("__categories") instanceof Group all
                      ? all.getChildren().get(name)
                      : null;
              List<String> column = old == null ? texts(node) : categorical(node, old);
              if (column.size() == rows) {
                columns.put(name, column);
              }
            });
    return columns;
  }

  /** A plain, categorical or nullable column. Any other is empty. */
  private static List<String> texts(Node node) {
    if (node instanceof Dataset plain) {
      Object values =
          plain.isEmpty() || plain.getSize() == 0 || plain.isCompound()
              ? new String[0]
              : plain.getDataFlat();
      return IntStream.range(0, Array.getLength(values))
          .mapToObj(i -> text(Array.get(values, i)))
          .toList();
    }
    if (node instanceof Group group && group.getChildren().containsKey("codes")) {
      return categorical(child(group, "codes"), child(group, "categories"));
    }
    if (node instanceof Group group && group.getChildren().containsKey("mask")) {
      List<String> values = texts(child(group, "values"));
      List<String> absent = texts(child(group, "mask"));
      return IntStream.range(0, values.size())
          .mapToObj(i -> absent.get(i).equalsIgnoreCase("true") ? "" : values.get(i))
          .toList();
    }
    return List.of();
  }

  private static List<String> categorical(Node codes, Node categories) {
    List<String> names = texts(categories);
    return texts(codes).stream()
        .mapToInt(Integer::parseInt)
        .mapToObj(code -> code < 0 ? "" : names.get(code))
        .toList();
  }

  private static String text(Object value) {
    return value instanceof Number number && Double.isNaN(number.doubleValue())
        ? ""
        : String.valueOf(value);
  }

  private static String attribute(Node node, String name) {
    Attribute attribute = node.getAttributes().get(name);
    return attribute == null || attribute.isEmpty() ? "" : String.valueOf(attribute.getData());
  }

  static Node child(Group group, String name) {
    Node child = group.getChildren().get(name);
    if (child == null) {
      throw UNREADABLE.because(
          "the file has no %s%s. Write it again, with the counts in X.", group.getPath(), name);
    }
    return child;
  }
}
