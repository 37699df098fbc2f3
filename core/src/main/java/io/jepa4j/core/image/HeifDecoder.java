package io.jepa4j.core.image;

import java.io.IOException;
import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;

import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacketSideData;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avformat.AVStreamGroup;
import org.bytedeco.ffmpeg.avformat.AVStreamGroupTileGrid;
import org.bytedeco.javacpp.IntPointer;

/** Decodes the primary image of a HEIC or AVIF file, which phones store as a grid of tiles. */
final class HeifDecoder {
  private HeifDecoder() {}

  static Picture decode(byte[] content, PixelLimit limit) throws IOException {
    try (MediaFile file = new MediaFile(content, "mov")) {
      AVFormatContext format = file.format();
      for (int i = 0; i < format.nb_stream_groups(); i++) {
        AVStreamGroup group = format.stream_groups(i);
        if (group.type() == AV_STREAM_GROUP_PARAMS_TILE_GRID && primary(group.disposition())) {
          return assemble(file, group, limit);
        }
      }
      AVStream chosen = null;
      for (int i = 0; i < format.nb_streams(); i++) {
        AVStream stream = format.streams(i);
        if (stream.codecpar().codec_type() == AVMEDIA_TYPE_VIDEO
            && (chosen == null || (primary(stream.disposition()) && !primary(chosen.disposition())))) {
          chosen = stream;
        }
      }
      if (chosen == null) {
        throw new IOException("it holds no image");
      }
      AVCodecParameters codec = chosen.codecpar();
      limit.check(codec.width(), codec.height());
      return file.firstFrame(chosen, limit)
          .upright(orientation(codec.coded_side_data(), codec.nb_coded_side_data()));
    }
  }

  private static boolean primary(int disposition) {
    return (disposition & AV_DISPOSITION_DEFAULT) != 0;
  }

  private static Picture assemble(MediaFile file, AVStreamGroup group, PixelLimit limit) throws IOException {
    AVStreamGroupTileGrid grid = group.params_tile_grid();
    limit.check(grid.width(), grid.height());
    limit.check(grid.coded_width(), grid.coded_height());
    Picture whole = Picture.blank(grid.width(), grid.height());
    int left = 0;
    int top = 0;
    for (int i = 0; i < group.nb_streams(); i++) { // Tiles are listed row by row.
      Picture tile = file.firstFrame(group.streams(i), limit);
      int columns = Math.min(tile.width(), whole.width() - left);
      for (int y = 0; y < tile.height() && top + y < whole.height() && columns > 0; y++) {
        int to = 3 * ((top + y) * whole.width() + left);
        System.arraycopy(tile.rgb(), 3 * y * tile.width(), whole.rgb(), to, 3 * columns);
      }
      left += tile.width();
      if (left >= grid.coded_width()) {
        left = 0;
        top += tile.height();
      }
    }
    return whole.upright(orientation(grid.coded_side_data(), grid.nb_coded_side_data()));
  }

  /** FFmpeg's display matrix, as the EXIF orientation that says the same. */
  private static int orientation(AVPacketSideData all, int count) {
    AVPacketSideData data = av_packet_side_data_get(all, count, AV_PKT_DATA_DISPLAYMATRIX);
    if (data == null) {
      return 1;
    }
    IntPointer matrix = new IntPointer(data.data());
    if (matrix.get(0) != 0) {
      return matrix.get(4) > 0 ? (matrix.get(0) > 0 ? 1 : 2) : (matrix.get(0) > 0 ? 4 : 3);
    }
    return matrix.get(1) > 0 ? (matrix.get(3) > 0 ? 5 : 6) : (matrix.get(3) > 0 ? 8 : 7);
  }
}
