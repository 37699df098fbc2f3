package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.vision.FootageFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Images, each with its mask file. */
public record MaskedImages(List<Path> images, List<Path> masks) {
  private static final String IMAGES = "images";
  private static final String DEFAULT_MASKS = "masks";
  private static final String VOC_IMAGES = "JPEGImages";
  private static final String VOC_MASKS = "SegmentationClass";
  private static final String VOC_LISTS = "ImageSets/Segmentation";
  private static final List<String> MASK_SUFFIXES =
      List.of("", "_mask", "-mask", "_l", "_label", "_seg");

  /** Whether a folder is laid out for segmentation, in the plain way or as VOC and CVAT do it. */
  public static boolean existsAt(Path folder, String masksName) {
    return Files.isDirectory(imagesIn(folder)) && Files.isDirectory(masksIn(folder, masksName));
  }

  /** Pairs {@code images/x.jpg} with {@code masks/x.png} or {@code masks/x_mask.png}. */
  public static MaskedImages read(Path folder, String masksName) {
    if (!existsAt(folder, masksName)) {
      throw INVALID.because(
          "%s: no %s/ and %s/ here. Give the folder that holds those two, or %s/ and %s/; --masks"
              + " names another.",
          folder, IMAGES, masksName, VOC_IMAGES, VOC_MASKS);
    }
    Path imageFolder = imagesIn(folder);
    Path maskFolder = masksIn(folder, masksName);
    Map<String, Path> byStem = new HashMap<>();
    for (Path mask : FootageFiles.list(maskFolder)) {
      Path other = byStem.put(stem(maskFolder, mask), mask);
      if (other != null) {
        throw INVALID.because("%s and %s are masks for the same image. Remove one.", other, mask);
      }
    }
    Set<String> listed = listed(folder.resolve(VOC_LISTS));
    List<Path> images = new ArrayList<>();
    List<Path> masks = new ArrayList<>();
    for (Path image : FootageFiles.list(imageFolder)) {
      String stem = stem(imageFolder, image);
      Optional<Path> mask =
          MASK_SUFFIXES.stream()
              .map(suffix -> byStem.get(stem + suffix))
              .filter(Objects::nonNull)
              .findFirst();
      // VOC keeps the images of its other tasks here too, and lists those that have masks.
      if (mask.isPresent() || listed.isEmpty() || listed.contains(stem)) {
        images.add(image);
        // A mask that is missing is named here, and counted as unreadable when it is opened.
        masks.add(mask.orElse(maskFolder.resolve(stem + ".png")));
      }
    }
    if (images.isEmpty()) {
      throw INVALID.because(
          "%s: no image has a mask. Give each mask the name of its image.", folder);
    }
    return new MaskedImages(images, masks);
  }

  public MaskedImages select(List<Integer> indices) {
    return new MaskedImages(
        indices.stream().map(images::get).toList(), indices.stream().map(masks::get).toList());
  }

  private static Path imagesIn(Path folder) {
    return folder.resolve(Files.isDirectory(folder.resolve(IMAGES)) ? IMAGES : VOC_IMAGES);
  }

  private static Path masksIn(Path folder, String masksName) {
    boolean voc = masksName.equals(DEFAULT_MASKS) && !Files.isDirectory(folder.resolve(masksName));
    return folder.resolve(voc ? VOC_MASKS : masksName);
  }

  /** The names in all lists of a folder; none if there is no such folder. */
  private static Set<String> listed(Path lists) {
    if (!Files.isDirectory(lists)) {
      return Set.of();
    }
    return InputFolder.list(lists, file -> file.toString().endsWith(".txt")).stream()
        .flatMap(list -> TextFile.read(list).lines())
        .map(name -> name.strip().toLowerCase(Locale.ROOT))
        .collect(Collectors.toSet());
  }

  private static String stem(Path root, Path file) {
    return root.relativize(file).toString().replaceFirst("\\.\\w+$", "").toLowerCase(Locale.ROOT);
  }
}
