package io.jepa4j.trainer.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.InputFolder;
import io.jepa4j.export.hub.Hub;
import io.jepa4j.export.hub.HubSettings;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.labels.Columns;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One file of a corpus.
 *
 * @param name the same wherever the corpus is moved
 * @param file fetches it first, if it is on the hub
 * @param skipped how many of its first passages are held out
 */
record Shard(String name, Supplier<Path> file, Columns columns, int skipped) {
  private static final Pattern ON_HUB = Pattern.compile("hf://datasets/([^/]+/[^/]+)/(.+)");

  /**
   * A file, the text files of a folder, or a range such as {@code part-{000..127}.json.gz}, here or
   * on the hub.
   */
  static List<Shard> of(String source, Columns columns) {
    List<String> range = Sources.range(source);
    if (!range.isEmpty()) {
      return range.stream().flatMap(one -> of(one, columns).stream()).toList();
    }
    if (source.startsWith(Sources.HUB)) {
      Matcher parts = ON_HUB.matcher(source);
      if (!parts.matches() || !Hub.isId(parts.group(1))) {
        throw INVALID.because(
            "%s names no file on the hub. Write hf://datasets/OWNER/NAME/FILE, with a range such as"
                + " {00000..01023} for many.",
            source);
      }
      return List.of(
          new Shard(
              source,
              () -> Hub.fetchData(parts.group(1), parts.group(2), HubSettings.of(System.getenv())),
              columns,
              0));
    }
    Path data = Path.of(source);
    return files(data).stream()
        .map(file -> new Shard(NamedFile.under(data, file).id(), () -> file, columns, 0))
        .toList();
  }

  /** What describes a data set is not part of it. */
  static List<Path> files(Path data) {
    List<Path> files =
        Files.isRegularFile(data)
            ? List.of(data)
            : InputFolder.list(
                data,
                file ->
                    TextRows.suggestedBy(file)
                        && !String.valueOf(file.getFileName())
                            .matches("(?i)(readme|licen[cs]e|classes|dataset_infos?)\\..*"));
    if (files.isEmpty()) {
      throw INVALID.because(
          "%s: no text here. Give .txt, .csv, .tsv or .jsonl files, gzipped if you like.", data);
    }
    return files;
  }

  boolean isLocal() {
    return !name.startsWith(Sources.HUB);
  }

  Shard skipping(int count) {
    return new Shard(name, file, columns, count);
  }

  Stream<Passage> open() {
    return TextRows.open(file.get(), columns).skip(skipped);
  }
}
