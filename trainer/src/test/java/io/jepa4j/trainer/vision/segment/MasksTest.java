package io.jepa4j.trainer.vision.segment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.testing.Pictures;
import java.awt.image.BufferedImage;
import java.awt.image.DataBuffer;
import java.awt.image.IndexColorModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MasksTest {
  @TempDir Path folder;

  @Test
  void noisyBlackAndWhiteIsThresholded() throws IOException {
    Path mask = grey("noisy", 0, 9, 246, 255, 3, 251);
    Legend legend = infer(mask);
    assertThat(legend.labels()).containsExactly("background", "foreground");
    assertThat(read(legend, mask)).containsExactly(0, 0, 1, 1, 0, 1);
    assertThat(read(legend, grey("zero-one", 0, 1))).containsExactly(0, 1);
    assertThat(read(legend, grey("clean", 255, 0))).containsExactly(1, 0);
    assertThat(read(legend, grey("empty", 0, 4, 9, 0, 250))).containsExactly(0, 0, 0, 0, 1);
  }

  @Test
  void indicesKeepTheirNumbersAnd255IsIgnored() throws IOException {
    Path mask = grey("indices", 0, 3, 255, 1);
    Legend legend = infer(mask);
    assertThat(legend.labels()).containsExactly("0", "1", "2", "3");
    assertThat(read(legend, mask)).containsExactly(0, 3, 255, 1);
    assertThat(
            read(
                legend,
                write("deep", new BufferedImage(2, 1, BufferedImage.TYPE_USHORT_GRAY), 2, 1)))
        .containsExactly(2, 1);
    assertThatThrownBy(() -> read(legend, grey("unknown", 0, 7)))
        .hasMessageContaining("unknown.png: the value 7 at x=1, y=0");
  }

  @Test
  void shadesOfGreyAreClassesInOrder() throws IOException {
    Path mask = grey("shades", 255, 0, 128);
    assertThat(read(infer(mask), mask)).containsExactly(2, 0, 1);
  }

  @Test
  void aPaletteGivesIndicesAndItsColours() throws IOException {
    int[] colours = new int[256];
    colours[1] = 0x800000;
    colours[2] = 0x008000;
    colours[255] = 0xE0E0C0;
    IndexColorModel palette =
        new IndexColorModel(8, 256, colours, 0, false, -1, DataBuffer.TYPE_BYTE);
    Path mask =
        write(
            "palette",
            new BufferedImage(4, 1, BufferedImage.TYPE_BYTE_INDEXED, palette),
            2,
            0,
            255,
            1);
    Legend legend = infer(mask);
    assertThat(legend.palette()).containsExactly(0, 0x800000, 0x008000);
    assertThat(read(legend, mask)).containsExactly(2, 0, 255, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "class_dict.csv | index,name,r,g,b~0,Sky,128,128,128~1,Road,128,64,128~2,Unlabelled,0,0,0",
        "class_dict.csv | My classes~~Name; R; G; B~Sky; 128,0; 1,28E+02; 128~Road; 128; 64;"
            + " 128~~Unlabelled; 0; 0; 0",
        "classes.yaml | ALL_CLASSES: [Sky, Road, Unlabelled]~LABEL_COLORS_LIST: [[128,128,128],"
            + " [128,64,128], [0,0,0]]~VIS_LABEL_MAP: [[1,2,3], [4,5,6], [0,0,0]]"
      })
  void colourMasksAndIndexMasksGiveTheSameLabels(String name, String text) throws IOException {
    Path colour = colours("colour", 0x804080, 0, 0x808080);
    Legend legend =
        Legends.of(
            Optional.of(Files.writeString(folder.resolve(name), text.replace('~', '\n'))),
            MaskStatistics.of(List.of(colour)),
            List.of());
    assertThat(legend.labels()).containsExactly("Sky", "Road");
    assertThat(read(legend, colour))
        .containsExactly(1, 255, 0)
        .isEqualTo(read(legend, grey("index", 1, 2, 0)));
    assertThatThrownBy(() -> read(legend, colours("stray", 0, 0x010203)))
        .hasMessageContaining("stray.png: the colour (1, 2, 3)");
  }

  @Test
  void masksArePairedByStemWithOrWithoutASuffix() throws IOException {
    for (String name :
        List.of(
            "images/a.JPG", "images/b.jpg", "images/c.jpg", "masks/a.png", "masks/b_mask.png")) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.write(folder.resolve(name), Pictures.png(1));
    }
    assertThat(MaskedImages.read(folder, "masks").masks())
        .extracting(mask -> mask.getFileName().toString())
        .containsExactly("a.png", "b_mask.png", "c.png");
  }

  /** Whatever type and numbering a set of masks has, pixels of one class stay in one class. */
  @Test
  void classesSurviveEveryTypeOfSample() throws IOException {
    Random random = new Random(5);
    int[] types = {
      DataBuffer.TYPE_USHORT, DataBuffer.TYPE_SHORT, DataBuffer.TYPE_INT, DataBuffer.TYPE_FLOAT
    };
    for (int round = 0; round < 60; round++) {
      int type = types[round % types.length];
      int classes = 3 + random.nextInt(6);
      int step = new int[] {1, 1, 30, 100, 1000}[random.nextInt(5)];
      List<Path> masks = new ArrayList<>();
      List<int[]> truths = new ArrayList<>();
      for (int file = 0; file < 4; file++) { // Only the first holds every class.
        int[] truth =
            file == 0
                ? IntStream.range(0, classes).toArray()
                : random.ints(5, 0, 1 + random.nextInt(classes)).toArray();
        truths.add(truth);
        masks.add(
            tiff(
                "m" + file,
                type,
                Arrays.stream(truth).mapToDouble(label -> label * step).toArray()));
      }
      Legend legend = infer(masks.toArray(Path[]::new));
      assertThat(legend.classes()).as("round %d", round).hasSize(classes);
      for (int file = 0; file < masks.size(); file++) { // each as a split of its own
        assertThat(read(legend, masks.get(file))).as("round %d", round).isEqualTo(truths.get(file));
      }
    }
  }

  @Test
  void nanAndNegativeNumbersAreIgnored() throws IOException {
    Path mask = tiff("holes", DataBuffer.TYPE_FLOAT, 0, 255, Double.NaN, -1, -9999);
    assertThat(read(infer(mask), mask)).containsExactly(0, 1, 255, 255, 255);
  }

  @Test
  void fractionsAreSharesOfWhiteInEveryMaskOfTheSet() throws IOException {
    List<Path> masks =
        List.of(
            tiff("soft", DataBuffer.TYPE_FLOAT, 0, 0.5, 1),
            tiff("whole", DataBuffer.TYPE_FLOAT, 1, 0));
    MaskReader reader =
        new MaskReader(infer(masks.toArray(Path[]::new)), MaskStatistics.of(masks), masks);
    assertThat(reader.read(masks.get(0)).classes()).containsExactly(0, 1, 2);
    assertThat(reader.read(masks.get(1)).classes()).containsExactly(2, 0);
  }

  @Test
  void whatCanBeNoClassIsRefused() throws IOException {
    Path good = grey("good", 0, 1);
    Path blended = tiff("blended", DataBuffer.TYPE_FLOAT, 0, 1.5, 2);
    assertThatThrownBy(() -> infer(good, blended))
        .hasMessageContainingAll("blended.tif", "without interpolation");
    Path bands = Files.write(folder.resolve("bands.tif"), Pictures.fixture("tiles.tif"));
    assertThatThrownBy(() -> infer(good, bands)).hasMessageContaining("5 bands");
  }

  @Test
  void aMaskMayBeDrawnInTheAlphaChannel() throws IOException {
    Path drawn = alpha("drawn", 0, 255, 255);
    assertThat(read(infer(drawn), drawn)).containsExactly(0, 1, 1);
    Path numbered = alpha("numbered", 2, 0, 1);
    assertThat(read(infer(numbered), numbered)).containsExactly(2, 0, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "labelmap.txt | #"
            + " label:color_rgb:parts:actions~background:0,0,0::~cat:128,0,0:head,tail:~a:b:0,128,0::",
        "labelmap.txt | cat:128,0,0::~a:b:0,128,0::",
        "labelmap.txt | background:::~cat:::~a:b:::",
        "class_names.txt | background~cat~a:b"
      })
  void anExportedLabelMapNamesTheClasses(String name, String text) throws IOException {
    Files.writeString(folder.resolve(name), text.replace("~", "\r\n"));
    Path mask = colours("export", 0x008000, 0, 0x800000);
    Legend legend = Legends.of(LabelMap.near(folder), MaskStatistics.of(List.of(mask)), List.of());
    assertThat(legend.labels()).containsExactly("background", "cat", "a:b");
    assertThat(read(legend, mask))
        .containsExactly(2, 0, 1)
        .isEqualTo(read(legend, grey("index", 2, 0, 1)));
  }

  @Test
  void twoClassesOfOneColourAreNotMerged() throws IOException {
    Path map = Files.writeString(folder.resolve("labelmap.txt"), "cat:9,8,7::\ndog:9,8,7::");
    Path mask = colours("both", 0, 0x090807);
    Legend legend = Legends.of(Optional.of(map), MaskStatistics.of(List.of(mask)), List.of());
    assertThatThrownBy(() -> read(legend, mask))
        .hasMessageContaining("[cat, dog] have the same colour");
  }

  @Test
  void vocFoldersGiveTheImagesThatAreListedOrHaveMasks() throws IOException {
    for (String name :
        List.of(
            "JPEGImages/a.jpg",
            "JPEGImages/b.jpg",
            "JPEGImages/c.jpg",
            "SegmentationClass/a.png",
            "SegmentationObject/a.png",
            "ImageSets/Segmentation/default.txt")) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.writeString(folder.resolve(name), "a\nb\n");
    }
    assertThat(MaskedImages.read(folder, "masks").masks())
        .containsExactly(
            folder.resolve("SegmentationClass/a.png"), folder.resolve("SegmentationClass/b.png"));
  }

  private Path tiff(String name, int dataType, double... samples) throws IOException {
    return Files.write(folder.resolve(name + ".tif"), Pictures.tiff(dataType, "Deflate", samples));
  }

  private Path alpha(String name, int... opacities) throws IOException {
    int[] samples =
        Arrays.stream(opacities).flatMap(opacity -> IntStream.of(0, 0, 0, opacity)).toArray();
    return write(
        name, new BufferedImage(opacities.length, 1, BufferedImage.TYPE_4BYTE_ABGR), samples);
  }

  private static Legend infer(Path... masks) {
    return Legends.of(Optional.empty(), MaskStatistics.of(List.of(masks)), List.of());
  }

  private static int[] read(Legend legend, Path mask) {
    ClassMap map =
        new MaskReader(legend, MaskStatistics.of(List.of(mask)), List.of(mask)).read(mask);
    return IntStream.range(0, map.width()).map(x -> map.at(x, 0)).toArray();
  }

  private Path grey(String name, int... values) throws IOException {
    return write(name, new BufferedImage(values.length, 1, BufferedImage.TYPE_BYTE_GRAY), values);
  }

  private Path colours(String name, int... rgb) throws IOException {
    int[] samples =
        Arrays.stream(rgb)
            .flatMap(colour -> IntStream.of(colour >> 16, (colour >> 8) & 255, colour & 255))
            .toArray();
    return write(name, new BufferedImage(rgb.length, 1, BufferedImage.TYPE_3BYTE_BGR), samples);
  }

  private Path write(String name, BufferedImage image, int... samples) throws IOException {
    image.getRaster().setPixels(0, 0, image.getWidth(), 1, samples);
    return Files.write(folder.resolve(name + ".png"), Pictures.encode(image, "png"));
  }
}
