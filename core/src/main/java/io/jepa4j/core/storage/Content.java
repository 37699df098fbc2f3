package io.jepa4j.core.storage;

import io.jepa4j.core.error.Jepa4jException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The bytes of one input: in memory, or in a file that need not be read whole. */
public interface Content {
  /** Reads at any position. */
  interface Reader extends Closeable {
    long size() throws IOException;

    /** Returns how many bytes were read, or -1 at the end. */
    int read(long position, ByteBuffer into) throws IOException;
  }

  Reader open() throws IOException;

  byte[] bytes() throws IOException;

  /** The first bytes, which tell the format; fewer if that is all there is. */
  default byte[] start(int count) throws IOException {
    try (Reader reader = open()) {
      ByteBuffer start = ByteBuffer.allocate(count);
      return Arrays.copyOf(start.array(), Math.max(0, reader.read(0, start)));
    }
  }

  /** The array is shared, not copied. */
  static Content of(byte[] bytes) {
    return new Content() {
      @Override
      public byte[] bytes() {
        return bytes;
      }

      @Override
      public Reader open() {
        return new Reader() {
          @Override
          public long size() {
            return bytes.length;
          }

          @Override
          public int read(long position, ByteBuffer into) {
            if (position >= bytes.length) {
              return -1;
            }
            int count = Math.min(into.remaining(), bytes.length - (int) position);
            into.put(bytes, (int) position, count);
            return count;
          }

          @Override
          public void close() {}
        };
      }
    };
  }

  static Content of(Path file) {
    return of(file, 0, Long.MAX_VALUE);
  }

  /**
   * A stretch of a file, such as a member of an archive. It ends where the file does, at the
   * latest.
   */
  static Content of(Path file, long offset, long length) {
    return new Content() {
      @Override
      public byte[] bytes() throws IOException {
        long size = Math.min(length, Files.size(file) - offset);
        if (size > Integer.MAX_VALUE - 8) {
          throw Jepa4jException.Kind.TOO_LARGE.because("the file is over 2 GB. Scale it down.");
        }
        return length == Long.MAX_VALUE ? Files.readAllBytes(file) : start((int) Math.max(0, size));
      }

      @Override
      public Reader open() throws IOException {
        FileChannel channel = FileChannel.open(file);
        return new Reader() {
          @Override
          public long size() throws IOException {
            return Math.min(length, channel.size() - offset);
          }

          @Override
          public int read(long position, ByteBuffer into) throws IOException {
            int count = (int) Math.min(into.remaining(), length - position);
            return position >= length
                ? -1
                : channel.read(into.limit(into.position() + count), offset + position);
          }

          @Override
          public void close() throws IOException {
            channel.close();
          }
        };
      }
    };
  }
}
