package io.jepa4j.service.lucene;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.FolderLock;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.NameLocks;
import io.jepa4j.service.store.Store;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.IndexFormatTooOldException;
import org.apache.lucene.store.AlreadyClosedException;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.IOFunction;
import org.apache.lucene.util.IOUtils;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The collections in a data folder, which one process holds at a time. */
public final class LuceneStore implements Store {
  private static final Logger LOG = Logger.getLogger(LuceneStore.class);
  private static final int MAX_CLOSE_SECONDS = 2;

  private final Path root;
  private final Path collections;
  private final Map<String, LuceneCollection> open = new ConcurrentHashMap<>();
  private final NameLocks locks = new NameLocks();
  private final ScheduledExecutorService merges =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "jepa4j-merges"));
  private @Nullable FileChannel lock;

  /**
   * Opens a data folder. A missing one is made at once if {@code eager}, and otherwise with the
   * first collection.
   */
  public LuceneStore(Path root, boolean eager) {
    this.root = root.toAbsolutePath().normalize();
    collections = this.root.resolve("collections");
    if (eager || Files.exists(root)) {
      lockFolder();
    }
    var unused = merges.scheduleWithFixedDelay(this::commitMerges, 1, 1, TimeUnit.SECONDS);
  }

  @Override
  public Definition create(String name, Definition definition) {
    lockFolder();
    try (var unused = locks.lock(name)) {
      if (!Files.exists(collections.resolve(name))) {
        LuceneCollection.create(collections.resolve(name), definition);
      }
    } catch (IOException e) {
      throw Jepa4jException.of(collections, e);
    }
    return definition(name);
  }

  @Override
  public Definition definition(String name) {
    return with(name, LuceneCollection::definition);
  }

  @Override
  public List<String> names() {
    if (!Files.exists(collections)) {
      return List.of();
    }
    try (Stream<Path> folders = Files.list(collections)) {
      return folders
          .filter(Files::isDirectory)
          .map(folder -> folder.getFileName().toString())
          .filter(Definition::isName)
          .sorted()
          .toList();
    } catch (IOException e) {
      throw Jepa4jException.of(collections, e);
    }
  }

  /** Renames the folder and then deletes it, so a drop is atomic and works on a damaged index. */
  @Override
  public void drop(String name) {
    try (var unused = locks.lock(name);
        Staged trash = Staged.at(existing(name))) {
      IOUtils.close(open.remove(name));
      Files.move(collections.resolve(name), trash.path(), StandardCopyOption.ATOMIC_MOVE);
      IOUtils.fsync(collections, true);
    } catch (IOException e) {
      throw Jepa4jException.of(collections.resolve(name), e);
    }
  }

  @Override
  public long count(String name) {
    return with(name, collection -> collection.read(CollectionReader::count));
  }

  @Override
  public void upsert(String name, List<IndexedItem> items) {
    with(
        name,
        collection -> {
          collection.upsert(items);
          return items;
        });
  }

  @Override
  public Optional<Item> get(String name, String id) {
    return with(name, collection -> collection.read(reader -> reader.get(id)));
  }

  @Override
  public boolean delete(String name, String id) {
    return with(name, collection -> collection.delete(id));
  }

  @Override
  public List<Item> page(String name, String after, int limit, Filter filter) {
    return with(name, collection -> collection.read(reader -> reader.page(after, limit, filter)));
  }

  @Override
  public List<Hit> search(String name, float[] unit, int k, Filter filter) {
    return with(name, collection -> collection.read(reader -> reader.search(unit, k, filter)));
  }

  @Override
  public Path backUp(String name) {
    Path destination =
        root.resolve("backups").resolve(Instant.now().toString().replace(":", "")).resolve(name);
    return with(
        name,
        collection -> {
          collection.copyTo(destination);
          return destination;
        });
  }

  /**
   * Waits only briefly for the indexes to close. Unmapping thousands of files takes many seconds on
   * a busy machine, and a process that exits first loses nothing: every write was committed before
   * it returned.
   */
  @Override
  public void close() {
    if (merges.isShutdown()) {
      return;
    }
    merges.execute(this::closeAll);
    merges.shutdown();
    try {
      merges.awaitTermination(MAX_CLOSE_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized void closeAll() {
    IOUtils.closeWhileHandlingException(open.values());
    IOUtils.closeWhileHandlingException(lock);
  }

  private <R> R with(String name, IOFunction<LuceneCollection, R> action) {
    LuceneCollection known = open.get(name);
    LuceneCollection collection = known == null ? load(name) : known;
    try {
      return action.apply(collection);
    } catch (IOException | AlreadyClosedException e) {
      boolean dropped = !collection.equals(open.get(name));
      throw dropped ? Store.missing(name).from(e) : unavailable(name, e);
    }
  }

  /**
   * Collections open on first use, so a damaged one fails alone and a restored one needs no
   * restart.
   */
  private LuceneCollection load(String name) {
    try (var unused = locks.lock(name)) {
      if (!open.containsKey(name)) {
        Path folder = existing(name);
        open.put(name, new LuceneCollection(folder, FSDirectory.open(folder)));
      }
      return requireNonNull(open.get(name));
    } catch (IOException e) {
      throw unavailable(name, e);
    }
  }

  private static Jepa4jException unavailable(String name, Exception cause) {
    // Lucene takes a file whose first bytes are damaged for one of another age.
    boolean damaged =
        cause instanceof CorruptIndexException || cause instanceof IndexFormatTooOldException;
    String message =
        damaged
            ? "the collection \"%s\" is damaged (%s). Delete it, and restore a backup from before"
                + " the damage."
            : "the collection \"%s\" cannot be read or written (%s), and is as it was. Check the"
                + " disk's free space, or restore a backup.";
    return UNAVAILABLE.because(message, name, cause.getMessage()).from(cause);
  }

  private Path existing(String name) {
    if (!Files.isDirectory(collections.resolve(name))) {
      throw Store.missing(name);
    }
    lockFolder();
    return collections.resolve(name);
  }

  private synchronized void lockFolder() {
    if (lock != null) {
      return;
    }
    try {
      Files.createDirectories(collections);
      lock =
          FolderLock.take(root)
              .orElseThrow(
                  () ->
                      UNAVAILABLE.because(
                          "%s: another process keeps its collections here. Stop it, choose another"
                              + " --data-dir, or share collections with --opensearch.",
                          root));
      Staged.sweep(collections);
    } catch (IOException e) {
      throw Jepa4jException.of(root, e);
    }
  }

  private void commitMerges() {
    open.forEach(
        (name, collection) -> {
          try {
            collection.commitMerges();
          } catch (IOException | Jepa4jException e) {
            LOG.warnf("A merge in the collection %s was given up: %s", name, e.getMessage());
          }
        });
  }
}
