package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the names and colours of classes from a {@code class_dict.csv} or a YAML file. */
public final class ClassFile {
  private static final String USUAL_NAME = "class_dict.csv";
  private static final String NAMES_KEY = "ALL_CLASSES";

  private ClassFile() {}

  /** The usual file, in a split's folder or beside it. */
  public static Optional<Path> near(Path split) {
    Path folder = split.toAbsolutePath().normalize();
    return Stream.of(folder.resolve(USUAL_NAME), folder.resolveSibling(USUAL_NAME))
        .filter(Files::isRegularFile)
        .findFirst();
  }

  /** Whether what was given as a recipe is really a file of classes. */
  public static boolean isOne(Path file) {
    return Files.isRegularFile(file)
        && Pattern.compile("(?m)^(" + NAMES_KEY + "|classes) *:")
            .matcher(TextFile.read(file))
            .find();
  }

  static List<Legend.Entry> read(Path file) {
    String text = TextInput.read(file);
    try {
      List<Legend.Entry> entries =
          file.toString().matches("(?i).*\\.(ya?ml|json)") ? fromYaml(text) : fromTable(text);
      if (entries.stream().map(Legend.Entry::label).distinct().count() < entries.size()
          || entries.stream().map(Legend.Entry::value).distinct().count() < entries.size()) {
        throw INVALID.because("two classes have the same name or index. List each once.");
      }
      return entries;
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  private static List<Legend.Entry> fromTable(String text) {
    Table all = Table.of(TextFile.of(text));
    Table table =
        all.sample().stream()
            .filter(row -> Arrays.stream(columns(row)).allMatch(column -> column >= 0))
            .findFirst()
            .map(all::under)
            .orElseThrow(
                () ->
                    INVALID.because(
                        "it has no header with the columns name, r, g and b. Add one; index is"
                            + " optional."));
    int[] columns = columns(table.header());
    int index = table.header().column("index", "id", "value");
    List<Legend.Entry> entries = new ArrayList<>();
    for (Table.Row row : table.where(row -> !row.isComment()).toList()) {
      try {
        String colour = colour(Arrays.stream(columns).skip(1).mapToObj(row::cell).toList());
        entries.add(
            entry(
                row.cell(columns[0]),
                index < 0 ? entries.size() : level(row.cell(index)),
                colour,
                colour));
      } catch (Jepa4jException e) {
        throw e.at("line " + row.line());
      }
    }
    return entries;
  }

  /** The columns of the name, red, green and blue, or -1 for each that a header lacks. */
  private static int[] columns(Table.Row header) {
    return new int[] {
      header.column("name", "class_name", "class_names", "class", "label"),
      header.column("r", "red"),
      header.column("g", "green"),
      header.column("b", "blue")
    };
  }

  private static List<Legend.Entry> fromYaml(String text) {
    JsonNode root;
    try {
      root = new YAMLMapper().readTree(text);
    } catch (JsonProcessingException e) {
      throw INVALID
          .because(
              "not valid YAML (%s). Check its indentation and brackets.", e.getOriginalMessage())
          .from(e);
    }
    JsonNode names = root.has(NAMES_KEY) ? root.get(NAMES_KEY) : root.path("classes");
    JsonNode colours =
        root.has("LABEL_COLORS_LIST") ? root.get("LABEL_COLORS_LIST") : root.path("colours");
    JsonNode shown = root.has("VIS_LABEL_MAP") ? root.get("VIS_LABEL_MAP") : colours;
    if (!names.isArray()
        || Stream.of(colours, shown)
            .anyMatch(list -> !list.isMissingNode() && list.size() != names.size())) {
      throw INVALID.because(
          "it needs a list of names under classes or %s, and as many colours in each list of"
              + " colours.",
          NAMES_KEY);
    }
    List<Legend.Entry> entries = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      String colour = colours.has(i) ? colour(colours.get(i)) : Legends.distinctColour(i);
      entries.add(
          entry(names.path(i).asText(), i, colour, shown.has(i) ? colour(shown.get(i)) : colour));
    }
    return entries;
  }

  private static Legend.Entry entry(String name, int value, String colour, String shown) {
    if (name.isBlank()) {
      throw INVALID.because("class %d has no name. Give it one.", value);
    }
    return new Legend.Entry(name, value, colour, shown);
  }

  private static String colour(JsonNode node) {
    return node.isTextual()
        ? node.asText().toLowerCase(Locale.ROOT)
        : colour(node.valueStream().map(JsonNode::asText).toList());
  }

  private static String colour(List<String> channels) {
    if (channels.size() != 3) {
      throw INVALID.because("%s is not a colour. Give [red, green, blue].", channels);
    }
    return Legend.hex(
        level(channels.get(0)) << 16 | level(channels.get(1)) << 8 | level(channels.get(2)));
  }

  /** Spreadsheets may write 128 as 128.0, 128,00 or 1.28E+02. */
  private static int level(String cell) {
    double value = Numbers.parse(cell);
    if (value < 0 || value > 255 || value != Math.rint(value)) {
      throw INVALID.because("\"%s\" is not a whole number from 0 to 255. Correct it.", cell);
    }
    return (int) value;
  }
}
