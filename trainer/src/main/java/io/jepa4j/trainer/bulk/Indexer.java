package io.jepa4j.trainer.bulk;

import static io.jepa4j.core.error.Jepa4jException.Kind.CONFLICT;
import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Unreadable;
import java.io.File;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Loads files into a collection. The collection itself is the record of progress: a file whose size
 * and time match its item's metadata is not sent again.
 */
public record Indexer(ServiceClient service, Optional<String> model) {
  private static final int BATCH_FILES = 256;
  private static final long BATCH_BYTES = 8 << 20;
  private static final double MAX_UNREADABLE = 0.5;
  private static final Set<Integer> BAD_INPUT = Set.of(400, 413, 415, 422);

  /** What became of the files. */
  public record Tally(int added, int unchanged, int skipped) {}

  private record Upload(NamedFile source, long bytes, long modified) {
    static Upload of(NamedFile source) {
      File file = source.file().toFile();
      if (file.exists() || Files.isSymbolicLink(source.file())) {
        return new Upload(source, file.length(), file.lastModified());
      }
      // A part of a file has no time of its own, so its checksum stands in.
      byte[] content = read(source);
      java.util.zip.CRC32 checksum = new java.util.zip.CRC32();
      checksum.update(content);
      return new Upload(source, content.length, checksum.getValue());
    }

    private static byte[] read(NamedFile source) {
      try {
        return source.content().bytes();
      } catch (IOException e) {
        throw Jepa4jException.of(source.file(), e);
      }
    }

    Map<String, Object> toItem() {
      String folder = source.id().substring(0, Math.max(0, source.id().lastIndexOf('/')));
      Map<String, Object> metadata = new HashMap<>(source.metadata());
      metadata.putAll(Map.of("folder", folder, "bytes", bytes, "modified", modified));
      return Map.of(
          "id",
          source.id(),
          "input",
          "data:application/octet-stream;base64,"
              + Base64.getEncoder().encodeToString(read(source)),
          "metadata",
          metadata);
    }
  }

  /**
   * A new collection gets the first served model whose modality {@code suits}, unless one was
   * named.
   */
  public Tally load(List<NamedFile> files, Predicate<String> suits) {
    ServiceClient.Reply collection = service.send("GET", "", null);
    if (collection.status() == 404) {
      service
          .send("PUT", "", Map.of("model", model.orElseGet(() -> service.firstModel(suits))))
          .ok();
    } else {
      model.ifPresent(name -> requireModel(collection.ok(), name));
    }
    List<Upload> waiting = changed(files);
    Unreadable unreadable = new Unreadable(files.size(), MAX_UNREADABLE);
    int unchanged = files.size() - waiting.size();
    try (Progress progress = new Progress("Indexing", unchanged, files.size(), "files")) {
      for (int from = 0, to = 0; from < waiting.size(); from = to) {
        for (long bytes = 0;
            to < waiting.size() && to - from < BATCH_FILES && bytes < BATCH_BYTES;
            to++) {
          bytes += waiting.get(to).bytes();
        }
        send(waiting.subList(from, to), unreadable);
        progress.update((long) unchanged + to, "");
      }
    }
    int skipped = unreadable.lines().size();
    return new Tally(waiting.size() - skipped, unchanged, skipped);
  }

  /** Unchanged files are never sent, so the service would not get to object to another model. */
  private void requireModel(JsonNode collection, String name) {
    JsonNode served = service.models();
    JsonNode named =
        served
            .valueStream()
            .filter(each -> each.path("name").asText().equals(name))
            .findFirst()
            .orElseThrow(
                () ->
                    INVALID.because(
                        "the service has no model called \"%s\". Choose from %s.",
                        name,
                        served.valueStream().map(each -> each.path("name").asText()).toList()));
    if (!named.path("fingerprint").equals(collection.path("fingerprint"))) {
      throw CONFLICT.because(
          "the collection was made with %s, whose vectors cannot be compared with those of \"%s\""
              + " as it is served now. Index into a new --collection, or delete this one first.",
          collection.hasNonNull("model")
              ? "the model " + collection.get("model")
              : "a dimension and no model",
          name);
    }
  }

  private List<Upload> changed(List<NamedFile> files) {
    Map<String, Upload> waiting = new LinkedHashMap<>();
    files.forEach(file -> waiting.put(file.id(), Upload.of(file)));
    for (String after = ""; after != null; ) {
      JsonNode page =
          service
              .send("GET", "/items?limit=1000&after=" + URLEncoder.encode(after, UTF_8), null)
              .ok();
      for (JsonNode item : page.path("items")) {
        Upload upload = waiting.get(item.path("id").asText());
        if (upload != null
            && upload.bytes() == item.at("/metadata/bytes").asLong(-1)
            && upload.modified() == item.at("/metadata/modified").asLong(-1)) {
          waiting.remove(upload.source().id());
        }
      }
      after = page.path("next").textValue();
    }
    return List.copyOf(waiting.values());
  }

  /** A batch with a bad file is refused whole, so it is halved until that file stands alone. */
  private void send(List<Upload> batch, Unreadable unreadable) {
    List<Map<String, Object>> items =
        batch.stream()
            .flatMap(
                upload ->
                    unreadable.attempt(upload.source().file(), file -> upload.toItem()).stream())
            .toList();
    if (items.isEmpty()) {
      return;
    }
    ServiceClient.Reply reply = service.send("POST", "/items", withModel(Map.of("items", items)));
    if (!BAD_INPUT.contains(reply.status())) {
      reply.ok();
    } else if (batch.size() == 1) {
      Path file = batch.get(0).source().file();
      unreadable.note(
          file,
          UNREADABLE.because("%s: %s", file, reply.error().replaceFirst("^items\\[0\\]: ", "")));
    } else {
      send(batch.subList(0, batch.size() / 2), unreadable);
      send(batch.subList(batch.size() / 2, batch.size()), unreadable);
    }
  }

  private Map<String, Object> withModel(Map<String, Object> body) {
    Map<String, Object> all = new HashMap<>(body);
    model.ifPresent(name -> all.put("model", name));
    return all;
  }
}
