package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.video.Video;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.cli.DeviceOption;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.evaluate.BulkQuery;
import io.jepa4j.trainer.message.Messages;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "segment",
    description = "Write a mask and an overlay for an image or a video, or for each in a folder.")
public final class SegmentCommand implements Runnable {
  private static final double MAX_UNREADABLE = 0.5;

  @Parameters(paramLabel = "INPUT", description = "An image or a video, or a folder of them.")
  Path input;

  @Option(
      names = "--model",
      required = true,
      paramLabel = "SOURCE",
      description = "A bundle with a segmenter.")
  String source;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description = "Receives masks/ and overlays/.")
  Path out;

  @Option(
      names = "--head",
      paramLabel = "NAME",
      description = "Default: the model's first segmenter.")
  @Nullable String head;

  @Mixin DeviceOption device;

  @Spec CommandSpec command;

  @Override
  public void run() {
    boolean folder = Files.isDirectory(input);
    List<Path> files =
        folder
            ? FootageFiles.list(input).stream().filter(file -> !isOutput(file)).toList()
            : List.of(input);
    List<String> names =
        names(
            files.stream()
                .map(file -> folder ? input.relativize(file) : file.getFileName())
                .toList());
    if (Files.exists(out.resolve("masks")) && !Files.exists(out.resolve("overlays"))) {
      throw INVALID.because(
          "%s holds masks that this command did not write. Choose another --out.", out);
    }
    Bundle bundle = ModelSource.find(source).bundle();
    Progress.say(bundle.manifest().card().description());
    try (Model model = device.load(bundle)) {
      Unreadable unreadable = new Unreadable(files.size(), MAX_UNREADABLE);
      Overlays overlays =
          new Overlays(
              model,
              ImagePreprocessing.of(bundle.manifest().preprocessing()),
              Query.segmentation(head),
              out);
      Map<Boolean, List<Integer>> byVideo =
          IntStream.range(0, files.size())
              .boxed()
              .collect(Collectors.partitioningBy(i -> FootageFiles.isVideo(files.get(i))));
      List<Integer> stills = requireNonNull(byVideo.get(false));
      BulkQuery.forEach(
          model,
          stills.stream().map(files::get).toList(),
          overlays.query(),
          unreadable,
          (index, answer) ->
              overlays.writeImage(
                  files.get(stills.get(index)), names.get(stills.get(index)), answer));
      for (int index : requireNonNull(byVideo.get(true))) {
        unreadable
            .read(
                files.get(index),
                () -> (Video) FootageFiles.open(Content.of(files.get(index)), true))
            .ifPresent(video -> overlays.writeVideo(video, names.get(index)));
      }
      int done = files.size() - unreadable.lines().size();
      Messages.say("Segmented %d of %d files.", done, files.size());
    }
    command.commandLine().getOut().println(out);
  }

  private boolean isOutput(Path file) {
    return Stream.of("masks", "overlays")
        .anyMatch(
            name ->
                file.toAbsolutePath()
                    .normalize()
                    .startsWith(out.resolve(name).toAbsolutePath().normalize()));
  }

  /** Paths without their extensions, unless two would then be the same. */
  private static List<String> names(List<Path> relative) {
    Function<Path, String> stem = path -> path.toString().replaceFirst("\\.\\w+$", "");
    Map<String, Long> uses =
        relative.stream().collect(Collectors.groupingBy(stem, Collectors.counting()));
    return relative.stream()
        .map(
            path ->
                uses.getOrDefault(stem.apply(path), 0L) > 1 ? path.toString() : stem.apply(path))
        .toList();
  }
}
