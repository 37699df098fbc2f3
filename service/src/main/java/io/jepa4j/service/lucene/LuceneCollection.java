package io.jepa4j.service.lucene;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.IndexedItem;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.SearcherManager;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.IOFunction;
import org.apache.lucene.util.IOUtils;

/**
 * One open index. Each commit's user data holds the definition, so the folder is self-contained.
 */
final class LuceneCollection implements Closeable {
  private static final String DEFINITION = "jepa4j";

  private final Path folder;
  private final Directory directory;
  private final Definition definition;
  private final SearcherManager searchers;
  private final Committer committer;

  LuceneCollection(Path folder, Directory directory) throws IOException {
    this.folder = folder;
    this.directory = directory;
    String stored =
        SegmentInfos.readLatestCommit(directory).getUserData().getOrDefault(DEFINITION, "{}");
    definition =
        Definition.parse(String.valueOf(folder.getFileName()), Json.MAPPER.readTree(stored));
    searchers = new SearcherManager(directory, null);
    committer = new Committer(directory, searchers::maybeRefreshBlocking);
  }

  /** Writes an empty index, which appears whole or not at all. */
  static void create(Path folder, Definition definition) throws IOException {
    try (Staged staged = Staged.at(folder)) {
      try (Directory directory = FSDirectory.open(staged.path());
          IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig(null))) {
        writer.setLiveCommitData(Map.of(DEFINITION, Json.write(definition)).entrySet());
        writer.commit();
      }
      staged.commit();
    }
  }

  Definition definition() {
    return definition;
  }

  <R> R read(IOFunction<CollectionReader, R> reader) throws IOException {
    IndexSearcher searcher = searchers.acquire();
    try {
      return reader.apply(new CollectionReader(searcher));
    } finally {
      searchers.release(searcher);
    }
  }

  void upsert(List<IndexedItem> items) throws IOException {
    // A collection may have been dropped and made anew since the request was checked.
    if (items.stream().anyMatch(each -> each.item().unit().length != definition.dimension())) {
      throw Jepa4jException.Kind.CONFLICT.because(
          "the collection was replaced by one of another dimension. Check it, and send the items"
              + " again.");
    }
    var documents = items.stream().map(Documents::of).toList();
    committer.write(
        writer -> {
          for (int i = 0; i < items.size(); i++) {
            writer.updateDocument(
                new Term(Documents.ID, items.get(i).item().id()), documents.get(i));
          }
        });
  }

  boolean delete(String id) throws IOException {
    boolean present = read(reader -> reader.get(id)).isPresent();
    if (present) {
      committer.write(writer -> writer.deleteDocuments(new Term(Documents.ID, id)));
    }
    return present;
  }

  void commitMerges() throws IOException {
    committer.commitMerges();
  }

  void copyTo(Path destination) throws IOException {
    try (Staged staged = Staged.at(destination)) {
      Files.createDirectory(staged.path());
      committer.withLastCommit(
          commit -> {
            for (String file : commit.getFileNames()) {
              Files.copy(folder.resolve(file), staged.path().resolve(file));
            }
          });
      staged.commit();
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(committer, searchers, directory);
  }
}
