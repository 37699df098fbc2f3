package io.jepa4j.core.cells;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.TextFile;
import io.jhdf.HdfFile;
import io.jhdf.WritableHdfFile;
import io.jhdf.api.WritableGroup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CellFilesTest {
  private static final GeneIndex KNOWN = new GeneIndex(List.of("A1", "B2", "C3"));
  private static final List<List<Double>> COUNTS =
      List.of(List.of(20.5, 0.0, 3.0), List.of(0.0, 1200.0, 1.0));

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "cell,A1,B2,C3\nx,20.5,0,3\ny,0,1200,1\n",
        "\uFEFFcell;A1;B2;C3\r\nx;20,5;0;3\r\ny;0;1.200;1\r\n",
        "Screen 4, plate 2;;;\n;;;\ncell;A1;B2;C3\n\nx;20,5;;3\n;;;\ny;0;1200;1\n",
        "cell,A1,B2,C3\nx,20.5,0,3\ny,0,\"1,200\",1\n",
        "\"A1\" \"B2\" \"C3\"\n\"x\" 20.5 0 3\n\"y\" 0 1200 1\n",
        ",C3,other,a1,B2,dose,guide\nx,3,0,20.5,0,1,g1\ny,1,0,0,1200,2,g2\n",
        "```csv\nA1,B2,C3,perturbation,barcode\n20.5,0,3,,x\n0,1200,1,,y\n```\n",
        """
        gene,x,y,Total,remark
        A1,20.5,0,20.5,ok
        B2,0,1200,1200,ok
        C3,3,1,4,low
        Total,23.5,1201,1224.5,
        """,
        "\tx\ty\nC3\t3\t1\nA1\t20.5\t0\nB2\t0\t1200\n",
        "gene_id,symbol,x,y\nE1,A1,20.5,0\nE2,B2,0,1200\nE3,C3,3,1\n"
      })
  void tablesGiveTheSameCountsHoweverTheyWereSaved(String text) throws IOException {
    CellMatrix matrix = CellFiles.read(Files.writeString(folder.resolve("cells.csv"), text), KNOWN);
    assertThat(matrix.cells()).containsExactly("x", "y");
    assertThat(counts(matrix)).isEqualTo(COUNTS);
  }

  @Test
  void aLongTableNamesTheLineOfABadCount() {
    String text = "cell,A1,B2\n" + "x,1,2\n".repeat(70) + "y,1,many\n";
    assertThatThrownBy(() -> parse(text))
        .hasMessageContaining("line 72, column B2")
        .hasMessageContaining("many");
  }

  @Test
  void aNumberThatCanBeReadInTwoWaysIsRefused() {
    assertThatThrownBy(() -> parse("cell;A1;B2\nx;1.200;3\n"))
        .hasMessageContaining("decimals or thousands");
  }

  @Test
  void scaledValuesAreRefusedAndLogarithmsUndone() {
    assertThatThrownBy(() -> parse("{\"A1\": -0.3}")).hasMessageContaining("not scaled");
    assertThat(counts(parse("{\"A1\": " + Math.log1p(7) + "}")).get(0).get(0))
        .isCloseTo(7, within(1e-5));
  }

  @Test
  void missingGenesAreReportedAndAnotherCaseOnlyStandsIn() {
    GeneIndex.Match match = KNOWN.match(parse("{\"a1\": 1, \"A1\": 2, \"b2\": 3, \"Z9\": 4}"));
    assertThat(match.places()).containsExactly(-1, 0, 1, -1);
    assertThat(match.missing()).containsExactly("C3");
  }

  @Test
  void aTenXFolderLosesItsGuidesAndGainsItsMetadata() throws IOException {
    tenX("4 2 5\n1 1 20.5\n2 2 99\n4 1 3\n3 2 1200\n4 2 1\n");
    Files.writeString(folder.resolve("s1_cell_metadata.csv"), "target;barcode\nA1;y\n");
    CellMatrix matrix = CellFiles.read(folder, KNOWN);
    assertThat(CellFiles.holdsCells(folder)).isTrue();
    assertThat(matrix.genes()).containsExactly("A1", "B2", "C3");
    assertThat(counts(matrix)).isEqualTo(COUNTS);
    assertThat(matrix.annotations()).isEqualTo(Map.of("target", List.of("", "A1")));
  }

  @ParameterizedTest
  @CsvSource({"'4 2 2|1 1 1', ends early", "'4 2 1|5 1 1', line 3", "'4 3 0', 2 barcodes"})
  void aDamagedMatrixIsRefused(String lines, String words) throws IOException {
    tenX(lines.replace('|', '\n'));
    assertThatThrownBy(() -> CellFiles.read(folder, KNOWN)).hasMessageContaining(words);
  }

  /** The file was written by anndata 0.12: compressed CSC, with symbols beside ids. */
  @Test
  void annDataIsReadAndHalfOfItRefused() throws IOException {
    Path file = Path.of("src/test/resources/cells.h5ad");
    CellMatrix matrix = CellFiles.read(file, KNOWN);
    assertThat(counts(matrix)).isEqualTo(COUNTS);
    assertThat(matrix.annotations())
        .isEqualTo(Map.of("target", List.of("", "A1"), "dose", List.of("2", "")));
    assertThat(new GeneIndex(List.of("E3")).match(matrix).missing()).isEmpty();
    byte[] whole = Files.readAllBytes(file);
    Path half = Files.write(folder.resolve("half.h5ad"), Arrays.copyOf(whole, whole.length / 2));
    assertThatThrownBy(() -> CellFiles.read(half, KNOWN))
        .isInstanceOf(Jepa4jException.class)
        .hasMessageContaining("damaged");
  }

  @ParameterizedTest
  @ValueSource(doubles = {2, 10, 1.5})
  void logarithmsAreUndoneInTheBaseThatScanpyNoted(double base) {
    double[] counts = {20.5, 1, 300_000};
    double[] logarithms =
        Arrays.stream(counts).map(count -> Math.log1p(count) / Math.log(base)).toArray();
    assertThat(counts(annData(logarithms, base)).get(0))
        .zipSatisfy(
            Arrays.stream(counts).boxed().toList(),
            (read, count) -> assertThat(read).isCloseTo(count, within(1e-5 * count)));
    assertThat(counts(annData(new double[] {2, 1, 3}, base)))
        .containsExactly(List.of(2.0, 1.0, 3.0));
  }

  private CellMatrix annData(double[] cell, double base) {
    Path file = folder.resolve(cell[0] + ".h5ad");
    try (WritableHdfFile out = HdfFile.write(file)) {
      out.putDataset("X", new double[][] {cell});
      Map.of("obs", List.of("x"), "var", KNOWN.genes())
          .forEach(
              (name, index) -> {
                WritableGroup frame = out.putGroup(name);
                frame.putAttribute("_index", "names");
                frame.putDataset("names", index.toArray(String[]::new));
              });
      out.putGroup("uns").putGroup("log1p").putDataset("base", base);
    }
    return CellFiles.read(file, KNOWN);
  }

  private static CellMatrix parse(String text) {
    return CellFiles.parse(TextFile.of(text), KNOWN);
  }

  private void tenX(String entries) throws IOException {
    Files.writeString(
        folder.resolve("s1_matrix.mtx"),
        "%%MatrixMarket matrix coordinate real general\n" + entries);
    Files.writeString(folder.resolve("s1_barcodes.tsv"), "x\ny\n");
    Files.writeString(
        folder.resolve("s1_features.tsv"),
        """
        E1\tA1\tGene Expression
        g\tg\tCRISPR Guide Capture
        E2\tB2\tGene Expression
        E3\tC3\tGene Expression
        """);
  }

  private static List<List<Double>> counts(CellMatrix matrix) {
    ExpressionPreprocessing preprocessing = new ExpressionPreprocessing(KNOWN, 100);
    return IntStream.range(0, matrix.size())
        .mapToObj(
            cell -> Arrays.stream(preprocessing.counts(new Cell(matrix, cell))).boxed().toList())
        .toList();
  }
}
