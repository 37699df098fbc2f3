package io.jepa4j.trainer.vision.segment;

import io.jepa4j.core.network.Legend;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.fit.Fit;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code fit segment}. */
public final class SegmentTask implements FitTask {
  @Option(
      names = "--classes",
      paramLabel = "FILE",
      description =
          "The masks' classes, as CSV, YAML or CVAT's labelmap.txt. Default: a class_dict.csv or"
              + " labelmap.txt near the data, or inferred.")
  @Nullable Path classes;

  @Option(
      names = "--ignore",
      paramLabel = "CLASS",
      description =
          "A class to pass over, by name or number, or none. Default: void or unlabelled.")
  List<String> ignore = new ArrayList<>();

  @Override
  public String name() {
    return "segment";
  }

  @Override
  public boolean takesConfig(Path file) {
    boolean takes = classes == null && ClassFile.isOne(file);
    classes = takes ? file : classes;
    return takes;
  }

  @Override
  public Optional<Result> run(Request request) {
    Recipe recipe = request.recipes().apply("fit-segment");
    MaskedImages files = MaskedImages.read(request.train(), request.data().masks);
    MaskStatistics statistics = MaskStatistics.of(files.masks());
    Legend legend =
        Legends.of(
            Optional.ofNullable(classes)
                .or(() -> ClassFile.near(request.train()))
                .or(() -> LabelMap.near(request.train())),
            statistics,
            ignore);
    Progress.say(
        "Classes: %s; ignored: %s"
            .formatted(
                legend.labels(), legend.ignored().stream().map(Legend.Entry::label).toList()));
    MaskSet given = new MaskSet(files, new MaskReader(legend, statistics, files.masks()));
    Optional<MaskSet> held =
        request
            .validation()
            .map(folder -> MaskSet.of(MaskedImages.read(folder, request.data().masks), legend));
    return Fit.run(
        request, recipe, new PixelLabelling(recipe, request.model(), legend, given, held));
  }
}
