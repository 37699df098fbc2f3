package io.jepa4j.service.lucene;

import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Store;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.document.Document;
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
import org.jboss.logging.Logger;

/**
 * One open index. Each commit's user data holds the definition, so the folder is self-contained.
 */
final class LuceneCollection implements Closeable {
  private static final Logger LOG = Logger.getLogger(LuceneCollection.class);
  private static final String DEFINITION = "jepa4j";

  private final Path folder;
  private final Directory directory;
  private final Definition definition;
  private final SearcherManager searchers;
  private final Committer committer;
  private volatile boolean stale;

  /** Verifies the index, since any folder may be a restored copy, and migrates an older format. */
  LuceneCollection(Path folder, Directory directory) throws IOException {
    this.folder = folder;
    this.directory = directory;
    String name = String.valueOf(folder.getFileName());
    String json =
        SegmentInfos.readLatestCommit(directory).getUserData().getOrDefault(DEFINITION, "{}");
    Definition stored = Definition.parse(name, Json.MAPPER.readTree(json));
    definition = stored.migrated();
    Checksums.verify(folder);
    searchers = new SearcherManager(directory, null);
    committer = new Committer(directory, this::refresh);
    if (!stored.equals(definition)) {
      LOG.infof("Migrating the collection %s to format %d.", name, definition.formatVersion());
      migrate();
      LOG.infof("Migrated the collection %s.", name);
    }
  }

  /** Writes an empty index, which appears whole or not at all. */
  static void create(Path folder, Definition definition) throws IOException {
    try (Staged staged = Staged.at(folder)) {
      try (Directory directory = FSDirectory.open(staged.path());
          IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig(null))) {
        setDefinition(writer, definition);
        writer.commit();
      }
      staged.commit();
    }
  }

  Definition definition() {
    return definition;
  }

  <R> R read(IOFunction<CollectionReader, R> reader) throws IOException {
    if (stale) {
      refresh();
    }
    IndexSearcher searcher = searchers.acquire();
    try {
      return reader.apply(new CollectionReader(searcher));
    } finally {
      searchers.release(searcher);
    }
  }

  void upsert(List<IndexedItem> items) throws IOException {
    if (items.stream().anyMatch(each -> each.item().unit().length != definition.dimension())) {
      throw Store.replaced();
    }
    List<Document> documents = items.stream().map(Documents::of).toList();
    committer.write(
        writer -> {
          for (Document document : documents) {
            Documents.put(writer, document);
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
      Checksums.verify(staged.path());
      staged.commit();
    } finally {
      IOUtils.deleteFilesIgnoringExceptions(destination.getParent()); // Only if it was left empty.
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(committer, searchers, directory);
  }

  /** The new terms and the new version share one commit, so a crash leaves the old format whole. */
  private void migrate() throws IOException {
    try {
      committer.write(
          writer -> {
            setDefinition(writer, definition);
            read(
                reader -> {
                  reader.reindexOutdated(writer);
                  return writer;
                });
          });
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(this);
      throw e;
    }
  }

  /**
   * Makes the last commit visible. If that fails, each read tries again rather than miss a write.
   */
  private synchronized void refresh() throws IOException {
    boolean refreshed = false;
    try {
      searchers.maybeRefreshBlocking();
      refreshed = true;
    } finally {
      stale = !refreshed;
    }
  }

  private static void setDefinition(IndexWriter writer, Definition definition) {
    writer.setLiveCommitData(Map.of(DEFINITION, Json.write(definition)).entrySet());
  }
}
