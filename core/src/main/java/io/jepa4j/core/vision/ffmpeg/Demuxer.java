package io.jepa4j.core.vision.ffmpeg;

import static java.util.Objects.requireNonNull;
import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;

import io.jepa4j.core.storage.Content;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVIOContext;
import org.bytedeco.ffmpeg.avformat.Read_packet_Pointer_BytePointer_int;
import org.bytedeco.ffmpeg.avformat.Seek_Pointer_long_int;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * The packets of a container. FFmpeg is told which demuxer to use, reads through callbacks and is
 * allowed no protocol, so no content can make it open another file or a host.
 */
public final class Demuxer implements Closeable {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int SEEK_SET = 0;

  /** By packet address. JavaCPP allows ten callbacks of a type, so demuxers share one pair. */
  private static final Map<Long, Demuxer> OPEN = new ConcurrentHashMap<>();

  private static final Read_packet_Pointer_BytePointer_int READ =
      new Read_packet_Pointer_BytePointer_int() {
        @Override
        public int call(Pointer key, BytePointer buffer, int size) {
          return requireNonNull(OPEN.get(key.address())).read(buffer.capacity(size).asByteBuffer());
        }
      };

  private static final Seek_Pointer_long_int SEEK =
      new Seek_Pointer_long_int() {
        @Override
        public long call(Pointer key, long offset, int whence) {
          return requireNonNull(OPEN.get(key.address())).seek(offset, whence & ~AVSEEK_FORCE);
        }
      };

  private final Content.Reader reader;
  private final long size;
  private final AVPacket packet;
  private final AVIOContext io;
  private final AVFormatContext format;
  private long position;

  /** Reads the container's header. {@code name} is FFmpeg's for the demuxer. */
  public Demuxer(Content content, String name) throws IOException {
    Ffmpeg.load();
    reader = content.open();
    size = reader.size();
    packet = av_packet_alloc();
    OPEN.put(packet.address(), this);
    BytePointer buffer = new BytePointer(av_malloc(BUFFER_BYTES));
    io = avio_alloc_context(buffer, BUFFER_BYTES, 0, packet, READ, null, SEEK);
    format = avformat_alloc_context().pb(io);
    AVDictionary options = new AVDictionary(null);
    try {
      // MPEG-TS files that were joined may number their streams differently.
      av_dict_set(options, "merge_pmt_versions", "1", 0);
      Ffmpeg.check(av_opt_set(format, "protocol_whitelist", "none", 0));
      Ffmpeg.check(avformat_open_input(format, "", av_find_input_format(name), options));
    } catch (IOException e) {
      close();
      throw e;
    } finally {
      av_dict_free(options);
    }
  }

  public AVFormatContext format() {
    return format;
  }

  /** The length of the content in bytes. */
  public long size() {
    return size;
  }

  /** The next packet of any stream, valid until the next call; null where no more can be read. */
  public @Nullable AVPacket next() {
    av_packet_unref(packet);
    return av_read_frame(format, packet) < 0 ? null : packet;
  }

  @Override
  public void close() throws IOException {
    avformat_close_input(format);
    av_free(io.buffer());
    avio_context_free(io);
    OPEN.remove(packet.address());
    av_packet_free(packet);
    reader.close();
  }

  private int read(ByteBuffer into) {
    try {
      int count = reader.read(position, into);
      position += Math.max(0, count);
      return count > 0 ? count : AVERROR_EOF;
    } catch (IOException e) {
      return AVERROR_EIO();
    }
  }

  private long seek(long offset, int whence) {
    if (whence == AVSEEK_SIZE) {
      return size;
    }
    if (whence != SEEK_SET || offset < 0) {
      return -1;
    }
    position = offset;
    return position;
  }
}
