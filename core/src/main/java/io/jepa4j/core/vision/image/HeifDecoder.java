package io.jepa4j.core.vision.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.bytedeco.ffmpeg.global.avcodec.*;
import static org.bytedeco.ffmpeg.global.avformat.*;
import static org.bytedeco.ffmpeg.global.avutil.*;

import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.ffmpeg.Demuxer;
import io.jepa4j.core.vision.ffmpeg.Ffmpeg;
import io.jepa4j.core.vision.ffmpeg.FrameDecoder;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avcodec.AVPacketSideData;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avformat.AVStreamGroup;
import org.bytedeco.ffmpeg.avformat.AVStreamGroupTileGrid;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.javacpp.IntPointer;

/** Decodes the primary image of a HEIC or AVIF file, which phones store as a grid of tiles. */
final class HeifDecoder implements AutoCloseable {
  private static final int HEADER_BYTES = 1 << 16;
  private static final Pattern DECLARES_ALPHA =
      Pattern.compile("auxiliary:alpha|hevc:2015:auxid:1");

  /**
   * One picture of the file.
   *
   * @param rowWidth the pixels in a row of its tiles, before each is cropped; 0 if it is not a grid
   */
  private record Item(
      int width, int height, int rowWidth, List<AVStream> tiles, int disposition, int orientation) {
    boolean primary() {
      return (disposition & AV_DISPOSITION_DEFAULT) != 0;
    }
  }

  private final Demuxer file;
  private final PixelLimit limit;
  private final Map<Integer, AVPacket> packets = new HashMap<>();

  private HeifDecoder(Demuxer file, PixelLimit limit) {
    this.file = file;
    this.limit = limit;
  }

  /** Composes any transparency on a grey level. */
  static Picture decode(byte[] content, PixelLimit limit, int background) throws IOException {
    try (Demuxer file = new Demuxer(Content.of(content), "mov");
        HeifDecoder decoder = new HeifDecoder(file, limit)) {
      List<Item> items = items(file.format());
      Item main =
          items.stream()
              .filter(Item::primary)
              .findFirst()
              .or(() -> items.stream().findFirst())
              .orElseThrow(() -> new IOException("it holds no image"));

      // FFmpeg does not say which item is the transparency: it is the other one of the same size.
      Optional<Item> alpha =
          items.stream()
              .filter(
                  item ->
                      !item.equals(main)
                          && item.width() == main.width()
                          && item.height() == main.height())
              .findFirst();
      boolean transparent =
          alpha.isPresent()
              && DECLARES_ALPHA
                  .matcher(
                      new String(content, 0, Math.min(content.length, HEADER_BYTES), ISO_8859_1))
                  .find();
      int orientation =
          main.orientation() > 1
              ? main.orientation()
              : Orientation.inXmp(content, 0, content.length);
      // The picture, then a copy as it is cropped or turned, and another for any transparency.
      limit.reserve(main.width(), main.height(), transparent ? 9 : 6, 0);
      Picture picture = decoder.assemble(main);
      if (transparent) {
        byte[] opacity = decoder.assemble(alpha.get()).rgb();
        for (int i = 0; i < opacity.length; i++) {
          int weight = opacity[i] & 255;
          picture.rgb()[i] =
              (byte)
                  (((picture.rgb()[i] & 255) * weight + background * (255 - weight) + 127) / 255);
        }
      }
      return picture.upright(orientation);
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
        int orientation = Ffmpeg.orientation(grid.coded_side_data(), grid.nb_coded_side_data());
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
        int orientation = Ffmpeg.orientation(codec.coded_side_data(), codec.nb_coded_side_data());
        items.add(
            new Item(
                codec.width(),
                codec.height(),
                0,
                List.of(stream),
                stream.disposition(),
                orientation));
      }
    }
    return items;
  }

  private Picture assemble(Item item) throws IOException {
    if (item.width() < 1 || item.height() < 1) {
      throw new IOException("its image has no size");
    }
    if (item.rowWidth() == 0) {
      return tile(item.tiles().get(0));
    }
    Picture whole = Picture.blank(item.width(), item.height());
    int left = 0;
    int codedLeft = 0;
    int top = 0;
    for (int i = 0; i < item.tiles().size() && top < whole.height(); i++) {
      Picture tile = tile(item.tiles().get(i));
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
      codedLeft += item.tiles().get(i).codecpar().width();
      if (codedLeft >= item.rowWidth()) {
        left = 0;
        codedLeft = 0;
        top += tile.height();
      }
    }
    return whole;
  }

  private Picture tile(AVStream stream) throws IOException {
    AVFrame frame = av_frame_alloc();
    try (FrameDecoder decoder = new FrameDecoder(stream.codecpar(), limit.pixels(), true)) {
      Ffmpeg.check(decoder.send(packetOf(stream.index())));
      Ffmpeg.check(decoder.send(null));
      Ffmpeg.check(decoder.receive(frame));
      return cropped(
          new Picture(
              frame.width(), frame.height(), decoder.rgb(frame, frame.width(), frame.height())),
          stream.codecpar());
    } finally {
      av_frame_free(frame);
    }
  }

  /** Encoders pad odd and small sizes. The declared size and a crop box take the padding off. */
  private static Picture cropped(Picture coded, AVCodecParameters codec) throws IOException {
    AVPacketSideData box =
        av_packet_side_data_get(
            codec.coded_side_data(), codec.nb_coded_side_data(), AV_PKT_DATA_FRAME_CROPPING);
    int[] margins = new int[4]; // top, bottom, left, right
    if (box != null) {
      new IntPointer(box.data()).get(margins);
    }
    long width = Math.min(coded.width(), (long) codec.width() - margins[3]) - margins[2];
    long height = Math.min(coded.height(), (long) codec.height() - margins[1]) - margins[0];
    if (width < 1 || height < 1 || Arrays.stream(margins).anyMatch(margin -> margin < 0)) {
      throw new IOException("its crop box is empty");
    }
    return coded.cropped(margins[2], margins[0], (int) width, (int) height);
  }

  /** Tiles are stored in any order, so the packets that are passed on the way are kept. */
  private AVPacket packetOf(int stream) throws IOException {
    while (!packets.containsKey(stream)) {
      AVPacket packet = file.next();
      if (packet == null || (packet.flags() & AV_PKT_FLAG_CORRUPT) != 0) {
        throw new EOFException();
      }
      packets.computeIfAbsent(packet.stream_index(), unused -> av_packet_clone(packet));
    }
    return packets.get(stream);
  }

  @Override
  public void close() {
    packets.values().forEach(packet -> av_packet_free(packet));
  }
}
