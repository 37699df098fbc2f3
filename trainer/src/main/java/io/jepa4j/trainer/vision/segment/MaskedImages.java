package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.vision.FootageFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** Images, each with its mask file. */
public record MaskedImages(List<Path> images, List<Path> masks) {
  private static final String IMAGES = "images";
  private static final List<String> MASK_SUFFIXES =
      List.of("", "_mask", "-mask", "_l", "_label", "_seg");

  /** Whether a folder is laid out for segmentation. */
  public static boolean existsAt(Path folder, String masksName) {
    return Files.isDirectory(folder.resolve(IMAGES))
        && Files.isDirectory(folder.resolve(masksName));
  }

  /** Pairs {@code images/x.jpg} with {@code masks/x.png} or {@code masks/x_mask.png}. */
  public static MaskedImages read(Path folder, String masksName) {
    if (!existsAt(folder, masksName)) {
      throw INVALID.because(
          "%s: no %s/ and %s/ here. Give the folder that holds those two; --masks names another.",
          folder, IMAGES, masksName);
    }
    Map<String, Path> byStem = new HashMap<>();
    for (Path mask : FootageFiles.list(folder.resolve(masksName))) {
      Path other = byStem.put(stem(folder.resolve(masksName), mask), mask);
      if (other != null) {
        throw INVALID.because("%s and %s are masks for the same image. Remove one.", other, mask);
      }
    }
    List<Path> images = FootageFiles.list(folder.resolve(IMAGES));
    List<Path> masks = new ArrayList<>();
    for (Path image : images) {
      String stem = stem(folder.resolve(IMAGES), image);
      // A mask that is missing is named here, and counted as unreadable when it is opened.
      masks.add(
          MASK_SUFFIXES.stream()
              .map(suffix -> byStem.get(stem + suffix))
              .filter(Objects::nonNull)
              .findFirst()
              .orElse(folder.resolve(masksName).resolve(stem + ".png")));
    }
    return new MaskedImages(images, masks);
  }

  public MaskedImages select(List<Integer> indices) {
    return new MaskedImages(
        indices.stream().map(images::get).toList(), indices.stream().map(masks::get).toList());
  }

  private static String stem(Path root, Path file) {
    return root.relativize(file).toString().replaceFirst("\\.\\w+$", "").toLowerCase(Locale.ROOT);
  }
}
