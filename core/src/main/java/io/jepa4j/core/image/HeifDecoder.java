package io.jepa4j.core.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacketSideData;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avformat.AVStreamGroup;
import org.bytedeco.ffmpeg.avformat.AVStreamGroupTileGrid;
import org.bytedeco.javacpp.IntPointer;

/** Decodes the primary image of a HEIC or AVIF file, which phones store as a grid of tiles. */
final class HeifDecoder {
  private static final int HEADER_BYTES = 1 << 16;
  private static final Pattern DECLARES_ALPHA =
      Pattern.compile("auxiliary:alpha|hevc:2015:auxid:1");

  /**
   * One picture of the file. Its tiles are listed row by row, and a row is {@code rowWidth} wide.
   */
  private record Item(
      int width, int height, int rowWidth, List<AVStream> tiles, int disposition, int orientation) {
    boolean primary() {
      return (disposition & AV_DISPOSITION_DEFAULT) != 0;
    }
  }

  private HeifDecoder() {}

  /** Composes any transparency on a grey level. */
  static Picture decode(byte[] content, PixelLimit limit, int background) throws IOException {
    try (MediaFile file = new MediaFile(content, "mov")) {
      List<Item> items = items(file.format());
      Item main =
          items.stream()
              .filter(Item::primary)
              .findFirst()
              .or(() -> items.stream().findFirst())
              .orElseThrow(() -> new IOException("it holds no image"));
      Picture picture = assemble(file, main, limit);
      // FFmpeg does not say which item is the transparency: it is the other one of the same size.
      Optional<Item> alpha =
          items.stream()
              .filter(
                  item ->
                      !item.equals(main)
                          && item.width() == main.width()
                          && item.height() == main.height())
              .findFirst();
      if (alpha.isPresent()
          && DECLARES_ALPHA
              .matcher(new String(content, 0, Math.min(content.length, HEADER_BYTES), ISO_8859_1))
              .find()) {
        byte[] opacity = assemble(file, alpha.get(), limit).rgb();
        for (int i = 0; i < opacity.length; i++) {
          int weight = opacity[i] & 255;
          picture.rgb()[i] =
              (byte)
                  (((picture.rgb()[i] & 255) * weight + background * (255 - weight) + 127) / 255);
        }
      }
      return picture.upright(main.orientation());
    }
  }

  private static List<Item> items(AVFormatContext format) {
    List<Item> items = new ArrayList<>();
    for (int i = 0; i < format.nb_stream_groups(); i++) {
      AVStreamGroup group = format.stream_groups(i);
      if (group.type() == AV_STREAM_GROUP_PARAMS_TILE_GRID) {
        AVStreamGroupTileGrid grid = group.params_tile_grid();
        List<AVStream> tiles =
            IntStream.range(0, group.nb_streams()).mapToObj(group::streams).toList();
        int orientation = orientation(grid.coded_side_data(), grid.nb_coded_side_data());
        items.add(
            new Item(
                grid.width(),
                grid.height(),
                grid.coded_width(),
                tiles,
                group.disposition(),
                orientation));
      }
    }
    for (int i = 0; i < format.nb_streams(); i++) {
      AVStream stream = format.streams(i);
      AVCodecParameters codec = stream.codecpar();
      if (codec.codec_type() == AVMEDIA_TYPE_VIDEO) {
        int orientation = orientation(codec.coded_side_data(), codec.nb_coded_side_data());
        items.add(
            new Item(
                codec.width(),
                codec.height(),
                codec.width(),
                List.of(stream),
                stream.disposition(),
                orientation));
      }
    }
    return items;
  }

  private static Picture assemble(MediaFile file, Item item, PixelLimit limit) throws IOException {
    limit.check(item.width(), item.height());
    if (item.width() < 1 || item.height() < 1) {
      throw new IOException("its image has no size");
    }
    Picture whole = Picture.blank(item.width(), item.height());
    int left = 0;
    int top = 0;
    for (int i = 0; i < item.tiles().size() && top < whole.height(); i++) {
      Picture tile = file.firstFrame(item.tiles().get(i), limit);
      int columns = Math.min(tile.width(), whole.width() - left);
      for (int y = 0; y < tile.height() && top + y < whole.height() && columns > 0; y++) {
        System.arraycopy(
            tile.rgb(),
            3 * y * tile.width(),
            whole.rgb(),
            3 * ((top + y) * whole.width() + left),
            3 * columns);
      }
      left += tile.width();
      if (left >= item.rowWidth()) {
        left = 0;
        top += tile.height();
      }
    }
    return whole;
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
