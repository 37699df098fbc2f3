package io.jepa4j.service.lucene;

import java.io.IOException;
import java.nio.file.Path;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.NIOFSDirectory;

/**
 * Verifies the checksum that ends each file of an index. Lucene's readers skip those of large
 * files.
 */
final class Checksums {
  private Checksums() {}

  /** Reads every file of the last commit, and fails if one is damaged. */
  static void verify(Path folder) throws IOException {
    try (Directory directory = new NIOFSDirectory(folder)) {
      for (String file : SegmentInfos.readLatestCommit(directory).files(true)) {
        try (IndexInput input = directory.openInput(file, IOContext.DEFAULT)) {
          CodecUtil.checksumEntireFile(input);
        }
      }
    }
  }
}
