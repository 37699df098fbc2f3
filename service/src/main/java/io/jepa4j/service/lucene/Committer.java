package io.jepa4j.service.lucene;

import io.jepa4j.core.error.Jepa4jException;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.lucene.index.IndexCommit;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.KeepOnlyLastCommitDeletionPolicy;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.index.SnapshotDeletionPolicy;
import org.apache.lucene.index.TieredMergePolicy;
import org.apache.lucene.store.AlreadyClosedException;
import org.apache.lucene.store.Directory;
import org.apache.lucene.util.IOConsumer;
import org.apache.lucene.util.IORunnable;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Makes writes to one index durable. Concurrent writes share one commit.
 *
 * <p>Each writer queues its change and then takes the lock. Whoever gets it applies all that is
 * queued and commits once, so those who waited meanwhile find their work done. If anything fails
 * before the commit is on disk, the index goes back to its last commit, every change of that round
 * fails, and the next round starts afresh. What fails after that point is only logged, since the
 * changes have been made.
 */
final class Committer implements Closeable {
  private static final Logger LOG = Logger.getLogger(Committer.class);
  private static final double SEGMENTS_PER_TIER = 8;

  private record Pending(IOConsumer<IndexWriter> change, CompletableFuture<Void> outcome) {}

  private final Directory directory;
  private final IORunnable refresh;
  private final Queue<Pending> queue = new ConcurrentLinkedQueue<>();
  private @Nullable IndexWriter writer;
  private boolean closed;

  Committer(Directory directory, IORunnable refresh) {
    this.directory = directory;
    this.refresh = refresh;
  }

  /** Returns when the change is durable. An {@link IOException} means that it was not made. */
  void write(IOConsumer<IndexWriter> change) throws IOException {
    Pending pending = new Pending(change, new CompletableFuture<>());
    queue.add(pending);
    commitUnlessDone(pending);
    try {
      pending.outcome().join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Jepa4jException inDoubt) {
        throw inDoubt;
      }
      throw new IOException(rootMessage(e), e);
    }
  }

  /** Merges finish in the background, and searches gain from them only once they are committed. */
  void commitMerges() throws IOException {
    if (hasMerged()) {
      write(unused -> {});
    }
  }

  /**
   * Keeps the files of the last commit from being deleted while they are read. Writes go on
   * meanwhile.
   */
  void withLastCommit(IOConsumer<IndexCommit> reader) throws IOException {
    SnapshotDeletionPolicy snapshots =
        (SnapshotDeletionPolicy) open().getConfig().getIndexDeletionPolicy();
    IndexCommit commit = snapshots.snapshot();
    try {
      reader.accept(commit);
    } finally {
      snapshots.release(commit);
    }
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    if (writer != null) {
      writer.rollback();
    }
  }

  private synchronized boolean hasMerged() {
    return writer != null && writer.isOpen() && writer.hasUncommittedChanges();
  }

  private synchronized void commitUnlessDone(Pending own) {
    if (own.outcome().isDone()) {
      return;
    }
    List<Pending> round = new ArrayList<>();
    for (Pending next; (next = queue.poll()) != null; ) {
      round.add(next);
    }
    try {
      IndexWriter current = open();
      for (Pending pending : round) {
        pending.change().accept(current);
      }
      commit(current);
      round.forEach(pending -> pending.outcome().complete(null));
    } catch (IOException | RuntimeException | Error e) {
      rollBack(e);
      round.forEach(pending -> pending.outcome().completeExceptionally(e));
    }
  }

  private void refreshReaders() {
    try {
      refresh.run();
    } catch (IOException | RuntimeException | Error e) {
      LOG.warnf("The last commit cannot be read yet: %s", e);
    }
  }

  /**
   * Lucene's commit can still fail after it has taken effect, as it deletes the previous one's
   * files.
   */
  private void commit(IndexWriter current) throws IOException {
    long generation = SegmentInfos.getLastCommitGeneration(directory);
    try {
      current.commit();
    } catch (IOException | RuntimeException | Error e) {
      rollBack(e);
      if (!committedAfter(generation)) {
        throw e;
      }
      LOG.warnf("A write was committed, but cleaning up after it failed: %s", e);
    } finally {
      refreshReaders();
    }
  }

  private boolean committedAfter(long generation) {
    try {
      if (SegmentInfos.getLastCommitGeneration(directory) == generation) {
        return false;
      }
      directory.syncMetaData();
      return true;
    } catch (IOException e) {
      throw Jepa4jException.Kind.UNAVAILABLE
          .because(
              "the disk failed during a commit (%s), so the write may or may not have happened."
                  + " Check the disk, and send it again.",
              e.getMessage())
          .from(e);
    }
  }

  private void rollBack(Throwable cause) {
    try {
      if (writer != null) {
        writer.rollback();
      }
    } catch (IOException | RuntimeException e) {
      cause.addSuppressed(e);
    }
    writer = null;
  }

  private synchronized IndexWriter open() throws IOException {
    if (closed) {
      throw new AlreadyClosedException("the collection has been closed");
    }
    if (writer != null && (!writer.isOpen() || writer.getTragicException() != null)) {
      rollBack(new IOException("a merge failed"));
    }
    if (writer == null) {
      writer = new IndexWriter(directory, configuration());
    }
    return writer;
  }

  private static IndexWriterConfig configuration() {
    IndexWriterConfig config = new IndexWriterConfig(null);
    config.setCodec(Documents.codec());
    config.setCommitOnClose(false);
    config.setIndexDeletionPolicy(
        new SnapshotDeletionPolicy(new KeepOnlyLastCommitDeletionPolicy()));
    // More segments mean more graphs to search; fewer mean more merges, which rebuild graphs.
    config.setMergePolicy(new TieredMergePolicy().setSegmentsPerTier(SEGMENTS_PER_TIER));
    // A commit must not wait for a graph to be built.
    config.setMaxFullFlushMergeWaitMillis(0);
    config.setRAMBufferSizeMB(64);
    return config;
  }

  private static String rootMessage(Throwable failure) {
    return failure.getCause() == null
        ? String.valueOf(failure.getMessage())
        : rootMessage(failure.getCause());
  }
}
