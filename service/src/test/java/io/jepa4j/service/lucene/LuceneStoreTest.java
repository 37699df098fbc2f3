package io.jepa4j.service.lucene;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException.Kind;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.Store;
import io.jepa4j.service.store.StoreContract;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.IORunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The contract on Lucene, and what only the embedded store has. */
class LuceneStoreTest extends StoreContract {
  @TempDir Path folder;
  @TempDir Path contractFolder;

  @Override
  protected Store open() {
    return new LuceneStore(contractFolder, true);
  }

  @Override
  protected void install(String fixture, String name) throws IOException {
    copy(FIXTURES.resolve(fixture), inStore(name));
  }

  @Test
  void writersThatWaitShareOneCommit() throws Exception {
    LuceneCollection.create(folder.resolve("c"), PLANE);
    CountDownLatch syncing = new CountDownLatch(1);
    CompletableFuture<Void> gate = new CompletableFuture<>();
    Directory slow =
        beforeSync(
            () -> {
              syncing.countDown();
              gate.join();
            });
    try (LuceneCollection collection = new LuceneCollection(folder.resolve("c"), slow)) {
      long before = SegmentInfos.getLastCommitGeneration(slow);
      List<Thread> writers = new ArrayList<>();
      for (int i = 0; i < 9; i++) {
        IndexedItem item = item("i" + i, 1, i);
        Thread writer =
            new Thread(
                () ->
                    assertThatCode(() -> collection.upsert(List.of(item)))
                        .doesNotThrowAnyException());
        writers.add(writer);
        writer.start();
        syncing.await();
        while (i > 0 && writer.getState() != Thread.State.BLOCKED) {
          Thread.sleep(1);
        }
      }
      assertThat(collection.read(CollectionReader::count))
          .as("visible before it is durable")
          .isZero();
      gate.complete(null);
      for (Thread writer : writers) {
        writer.join();
      }
      assertThat(collection.read(CollectionReader::count)).isEqualTo(9);
      assertThat(SegmentInfos.getLastCommitGeneration(slow) - before).isLessThan(5);
    }
  }

  @Test
  void aFailedCommitLeavesNoTraceAndTheNextOneWorks() throws IOException {
    LuceneCollection.create(folder.resolve("c"), PLANE);
    AtomicBoolean full = new AtomicBoolean();
    Directory failing =
        beforeSync(
            () -> {
              if (full.get()) {
                throw new IOException("No space left on device");
              }
            });
    try (LuceneCollection collection = new LuceneCollection(folder.resolve("c"), failing)) {
      collection.upsert(List.of(item("kept", 1, 0)));
      full.set(true);
      assertThatThrownBy(() -> collection.upsert(List.of(item("lost", 1, 0))))
          .hasMessageContaining("No space left");
      assertThatThrownBy(() -> collection.delete("kept")).hasMessageContaining("No space left");
      full.set(false);
      collection.upsert(List.of(item("later", 1, 0)));
      assertThat(collection.<List<Item>>read(reader -> reader.page("", 9, Filter.NONE)))
          .extracting(Item::id)
          .containsExactly("kept", "later");
    }
  }

  @Test
  void aDamagedOrNewerCollectionFailsAloneAndCanBeDropped() throws IOException {
    LuceneCollection.create(
        folder.resolve("collections/newer"), new Definition(99, 2, null, null, false));
    Files.createDirectory(folder.resolve("collections/damaged"));
    try (Store store = new LuceneStore(folder, true)) {
      store.create("sound", PLANE);
      assertThatThrownBy(() -> store.count("newer")).hasMessageContaining("Upgrade jepa4j");
      assertThatThrownBy(() -> store.count("damaged")).hasMessageContaining("restore a backup");
      store.drop("damaged");
      assertThat(store.names()).containsExactly("newer", "sound");
    }
  }

  @Test
  void theDefaultFolderIsMadeOnlyWhenItIsNeeded() {
    try (Store store = new LuceneStore(folder.resolve("data"), false)) {
      assertThat(store.names()).isEmpty();
      assertThatThrownBy(() -> store.count("c")).hasMessageContaining("no collection");
    }
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aCollectionOfFormatVersion1OpensWhole() throws IOException {
    copy(FIXTURES.resolve("collection-1"), folder.resolve("collections/old"));
    try (Store store = new LuceneStore(folder, true)) {
      store.upsert("old", List.of(item("new", 1, 1)));
      assertThat(store.page("old", "", 9, Filter.NONE))
          .extracting(Item::id)
          .containsExactly("a/1", "b", "new");
      assertThat(store.get("old", "a/1").orElseThrow().vector()).containsExactly(3, 4);
      Filter filter =
          Filter.parse(Json.MAPPER.readTree("{\"kind\": \"cat\", \"year\": {\"gte\": 2020}}"));
      assertThat(store.page("old", "", 9, filter)).extracting(Item::id).containsExactly("a/1");
      assertThat(store.page("old", "a/1", 9, filter)).isEmpty();
      assertThat(store.search("old", new float[] {1, 0}, 9, filter))
          .extracting(Hit::id)
          .containsExactly("a/1");
    }
  }

  @Test
  void aCommittedWriteIsReportedAsDoneWhateverFailsAfterwards() throws IOException {
    LuceneCollection.create(folder.resolve("c"), PLANE);
    AtomicBoolean armed = new AtomicBoolean();
    AtomicBoolean broken = new AtomicBoolean();
    Directory breaksOnCommit =
        new FilterDirectory(FSDirectory.open(folder.resolve("c"))) {
          @Override
          public void rename(String source, String destination) throws IOException {
            super.rename(source, destination);
            broken.set(armed.get());
          }

          @Override
          public void deleteFile(String name) throws IOException {
            failIf(broken);
            super.deleteFile(name);
          }

          @Override
          public IndexInput openInput(String name, IOContext context) throws IOException {
            failIf(broken);
            return super.openInput(name, context);
          }
        };
    try (LuceneCollection collection = new LuceneCollection(folder.resolve("c"), breaksOnCommit)) {
      armed.set(true);
      collection.upsert(List.of(item("committed", 1, 0)));
      assertThatThrownBy(
              () -> collection.read(CollectionReader::count), "a read must not miss the write")
          .hasMessageContaining("Input/output error");
      armed.set(false);
      broken.set(false);
      assertThat(collection.read(CollectionReader::count)).isEqualTo(1);
      collection.upsert(List.of(item("later", 1, 0)));
      assertThat(collection.read(CollectionReader::count)).isEqualTo(2);
    }
  }

  @Test
  void aCommitThatCanBeNeitherSyncedNorUndoneIsReportedAsInDoubt() throws IOException {
    LuceneCollection.create(folder.resolve("c"), PLANE);
    AtomicBoolean broken = new AtomicBoolean();
    Directory diesOnCommit =
        new FilterDirectory(FSDirectory.open(folder.resolve("c"))) {
          @Override
          public void rename(String source, String destination) throws IOException {
            super.rename(source, destination);
            broken.set(true);
          }

          @Override
          public void deleteFile(String name) throws IOException {
            failIf(broken);
            super.deleteFile(name);
          }

          @Override
          public void syncMetaData() throws IOException {
            failIf(broken);
          }
        };
    try (LuceneCollection collection = new LuceneCollection(folder.resolve("c"), diesOnCommit)) {
      assertFails(
          Kind.UNAVAILABLE, "may or may not", () -> collection.upsert(List.of(item("x", 1, 0))));
      assertThat(collection.read(CollectionReader::count)).isEqualTo(1);
    }
  }

  @Test
  void aMigrationThatIsKilledAtAnyStepLosesNothing() throws IOException {
    Path migrating = folder.resolve("c");
    copy(FIXTURES.resolve("collection-1-typed"), migrating);
    List<String> killed = new ArrayList<>();
    IORunnable keepWhatAKillWouldLeave =
        () -> {
          killed.add("killed" + killed.size());
          copy(migrating, inStore(killed.get(killed.size() - 1)));
        };
    Directory watched =
        new FilterDirectory(FSDirectory.open(migrating)) {
          @Override
          public IndexOutput createOutput(String name, IOContext context) throws IOException {
            IndexOutput output = super.createOutput(name, context);
            if (name.matches(".*(fdt|cfs|liv)|pending.*")) {
              keepWhatAKillWouldLeave.run();
            }
            return output;
          }

          @Override
          public void syncMetaData() throws IOException {
            keepWhatAKillWouldLeave.run(); // Called before and after the rename that commits.
          }
        };
    new LuceneCollection(migrating, watched).close();
    Set<Integer> versions = new TreeSet<>();
    for (String name : killed) {
      versions.add(storedVersion(name));
      assertWhole(name);
      assertThat(storedVersion(name)).isEqualTo(2);
    }
    assertThat(versions).containsExactly(1, 2);
  }

  @Test
  void damageToAnyFileIsFoundOnOpening() throws IOException {
    for (File file : FIXTURES.resolve("collection-1-typed").toFile().listFiles()) {
      for (long position : new long[] {0, file.length() / 2}) {
        install("collection-1-typed", "c");
        damage(inStore("c").resolve(file.getName()), position);
        assertFails(Kind.UNAVAILABLE, "is damaged", () -> store.count("c"));
        store.drop("c");
      }
    }
  }

  @Test
  void aBackupIsVerifiedAndRestoresWhole() throws IOException {
    install("collection-2", "c");
    Path backup = store.backUp("c");
    copy(backup, inStore("restored"));
    assertWhole("restored");

    Path vectors = inStore("c").resolve("_0.cfs");
    damage(vectors, Files.size(vectors) / 2);
    assertFails(Kind.UNAVAILABLE, "is damaged", () -> store.backUp("c"));
    assertThat(contractFolder.resolve("backups").toFile().listFiles())
        .containsExactly(backup.getParent().toFile());
  }

  private Path inStore(String name) {
    return contractFolder.resolve("collections").resolve(name);
  }

  private int storedVersion(String name) throws IOException {
    try (Directory directory = FSDirectory.open(inStore(name))) {
      return json(SegmentInfos.readLatestCommit(directory).getUserData().get("jepa4j"))
          .get("format_version")
          .asInt();
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    Files.createDirectories(to);
    for (File file : from.toFile().listFiles()) {
      Files.copy(file.toPath(), to.resolve(file.getName()));
    }
  }

  private static void damage(Path file, long position) throws IOException {
    try (RandomAccessFile bytes = new RandomAccessFile(file.toFile(), "rw")) {
      bytes.seek(position);
      int original = bytes.read();
      bytes.seek(position);
      bytes.write(~original);
    }
  }

  private static void failIf(AtomicBoolean broken) throws IOException {
    if (broken.get()) {
      throw new IOException("Input/output error");
    }
  }

  private Directory beforeSync(IORunnable action) throws IOException {
    return new FilterDirectory(FSDirectory.open(folder.resolve("c"))) {
      @Override
      public void sync(Collection<String> names) throws IOException {
        action.run();
        super.sync(names);
      }
    };
  }
}
