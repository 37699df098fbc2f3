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
    return new Content() {
      @Override
      public byte[] bytes() throws IOException {
        if (Files.size(file) > Integer.MAX_VALUE - 8) {
          throw Jepa4jException.Kind.TOO_LARGE.because("the file is over 2 GB. Scale it down.");
        }
        return Files.readAllBytes(file);
      }

      @Override
      public Reader open() throws IOException {
        FileChannel channel = FileChannel.open(file);
        return new Reader() {
          @Override
          public long size() throws IOException {
            return channel.size();
          }

          @Override
          public int read(long position, ByteBuffer into) throws IOException {
            return channel.read(into, position);
          }

          @Override
          public void close() throws IOException {
            channel.close();
          }
        };
      }
    };
  }

  /** A stretch of a file, such as a member of an archive. */
  static Content of(Path file, long offset, long length) {
    return new Content() {
      @Override
      public byte[] bytes() throws IOException {
        return start((int) Math.min(length, Integer.MAX_VALUE - 8));
      }

      @Override
      public Reader open() throws IOException {
        Reader whole = of(file).open();
        return new Reader() {
          @Override
          public long size() {
            return length;
          }

          @Override
          public int read(long position, ByteBuffer into) throws IOException {
            return position >= length
                ? -1
                : whole.read(
                    offset + position,
                    into.limit((int) Math.min(into.limit(), into.position() + length - position)));
          }

          @Override
          public void close() throws IOException {
            whole.close();
          }
        };
      }
    };
  }
}
