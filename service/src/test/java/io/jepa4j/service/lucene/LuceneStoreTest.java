package io.jepa4j.service.lucene;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.FilterDirectory;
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
    Path copy = Files.createDirectories(folder.resolve("collections/old"));
    for (File file : new File("src/test/resources/formats/collection-1").listFiles()) {
      Files.copy(file.toPath(), copy.resolve(file.getName()));
    }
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
