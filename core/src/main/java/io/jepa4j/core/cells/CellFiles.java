package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Reads cells from any of the formats, by content. */
public final class CellFiles {
  private static final byte[] HDF5 = {(byte) 0x89, 'H', 'D', 'F'};
  private static final String UNNAMED = "the cell";

  private CellFiles() {}

  /**
   * Whether a path is an HDF5 file, a 10x folder, or a table whose header speaks of cells or genes.
   */
  public static boolean holdsCells(Path data) {
    try {
      if (Files.isDirectory(data)) {
        return TenX.matrixIn(data).isPresent();
      }
      return isHdf5(Content.of(data).start(HDF5.length))
          || TenX.isMatrix(data)
          || CountTable.announcesCells(TextFile.of(data, Tolerance.STRAY_BYTES));
    } catch (IOException | Jepa4jException somethingElse) {
      return false;
    }
  }

  public static boolean isHdf5(byte[] start) {
    return start.length >= HDF5.length
        && Arrays.equals(start, 0, HDF5.length, HDF5, 0, HDF5.length);
  }

  /** Reads a file or a 10x folder. Genes that are {@code known} tell which way round a table is. */
  public static CellMatrix read(Path data, GeneIndex known) {
    try {
      if (Files.isDirectory(data) || TenX.isMatrix(data)) {
        return TenX.read(data);
      }
      if (isHdf5(Content.of(data).start(HDF5.length))) {
        return Hdf5Cells.read(data);
      }
      return parse(TextInput.open(data, Tolerance.STRAY_BYTES), known);
    } catch (IOException e) {
      throw Jepa4jException.of(data, e);
    } catch (Jepa4jException e) {
      throw e.at(data);
    }
  }

  /** Reads a table, or one cell as a JSON object from gene to count. */
  public static CellMatrix parse(TextFile text, GeneIndex known) {
    String start = text.sample().stripLeading();
    try {
      return start.startsWith("{") || start.startsWith("[")
          ? ofJson(Json.MAPPER.readTree(text.read()))
          : CountTable.read(text, known);
    } catch (JsonProcessingException e) {
      throw UNREADABLE
          .because("the cell is not valid JSON. Give an object such as {\"STAT1\": 3}.")
          .from(e);
    }
  }

  private static CellMatrix ofJson(JsonNode given) {
    JsonNode counts = given.path("expression").isObject() ? given.path("expression") : given;
    if (!counts.isObject() || counts.isEmpty()) {
      throw Jepa4jException.Kind.INVALID.because(
          "the cell names no genes. Give an object from gene to count, such as {\"STAT1\": 3}.");
    }
    List<String> genes = new ArrayList<>();
    Profile.Builder profile = new Profile.Builder();
    for (Map.Entry<String, JsonNode> entry : counts.properties()) {
      if (!entry.getValue().isNumber()) {
        throw UNREADABLE.because(
            "the count of %.100s is %.40s. Give a number.", entry.getKey(), entry.getValue());
      }
      profile.add(genes.size(), entry.getValue().doubleValue());
      genes.add(entry.getKey());
    }
    return new CellMatrix(genes, genes, List.of(UNNAMED), List.of(profile.build()), Map.of());
  }
}
