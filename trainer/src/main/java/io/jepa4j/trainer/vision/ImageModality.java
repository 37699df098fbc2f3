package io.jepa4j.trainer.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.ConvolutionStem;
import io.jepa4j.core.vision.FootageFiles;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.video.Footage;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.ExampleReader;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.evaluate.TestSet;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.DataOptions;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.ModelSettings;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.report.Samples;
import io.jepa4j.trainer.torch.Variables;
import io.jepa4j.trainer.vision.data.ClipReader;
import io.jepa4j.trainer.vision.data.Corpus;
import io.jepa4j.trainer.vision.data.ImageSettings;
import io.jepa4j.trainer.vision.data.VideoSettings;
import io.jepa4j.trainer.vision.decode.DecoderSettings;
import io.jepa4j.trainer.vision.decode.DecoderTask;
import io.jepa4j.trainer.vision.mask.ImageMasks;
import io.jepa4j.trainer.vision.report.PictureSamples;
import io.jepa4j.trainer.vision.segment.MaskTestSet;
import io.jepa4j.trainer.vision.segment.SegmentCommand;
import io.jepa4j.trainer.vision.segment.SegmentTask;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Images and video, which share their readers, views and heads. */
public final class ImageModality implements Modality {
  private static final int SAMPLE = 15;
  private static final int TINY_SIDE = 48;
  private static final int MANY_IMAGES = 500_000;

  @Override
  public String name() {
    return "image";
  }

  @Override
  public boolean covers(String modality) {
    return modality.equals("image") || modality.equals("video");
  }

  /** A folder may have a text file beside each picture, and a corpus may have a logo. */
  @Override
  public boolean recognises(Sources sources) {
    List<Path> files = sources.firstFiles();
    long pictures =
        files.stream()
            .filter(file -> FootageFiles.isFootage(file) || file.toString().endsWith(".tar"))
            .count();
    return (pictures > 0 && 4 * pictures >= files.size())
        || (files.size() == 1 && listsFootage(files.get(0)));
  }

  @Override
  public boolean isFallback() {
    return true;
  }

  @Override
  public List<Class<? extends Record>> settings() {
    return List.of(ImageSettings.class, VideoSettings.class, DecoderSettings.class);
  }

  @Override
  public RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from) {
    if (from.isPresent()) {
      return RecipeChoice.continuing(
          ImagePreprocessing.of(from.get().preprocessing()).frames() == null
              ? "continue"
              : "continue-video");
    }
    Corpus corpus = Corpus.of(sources.paths(), sources.weights());
    List<Integer> sides = new ArrayList<>();
    int videos = 0;
    for (int index : corpus.sample(SAMPLE)) {
      try (Footage footage = FootageFiles.open(corpus.get(index).content(), false)) {
        Picture picture = footage.frameAt(0);
        sides.add(Math.min(picture.width(), picture.height()));
        videos += footage.isStill() ? 0 : 1;
      } catch (Jepa4jException unreadable) {
        // Training reports it when it gets there.
      }
    }
    boolean cpu = device.type() == Device.Type.CPU;
    if (2 * videos > sides.size()) {
      return cpu
          ? new RecipeChoice(
              "vjepa-tiny-64", "the data is video, and it learns in minutes on a CPU")
          : new RecipeChoice("vjepa-vit-l16", "the data is video, and there is a GPU");
    }
    Collections.sort(sides);
    int side = sides.isEmpty() ? Integer.MAX_VALUE : sides.get(sides.size() / 2);
    if (side <= TINY_SIDE) {
      return new RecipeChoice("lejepa-tiny-32", "the images are about " + side + " pixels across");
    }
    if (cpu) {
      return new RecipeChoice("lejepa-tiny-64", "it learns in minutes on a CPU");
    }
    return corpus.size() < MANY_IMAGES
        ? new RecipeChoice(
            "lejepa-vit-s16", "there is a GPU, and too few images for I-JEPA to be better")
        : new RecipeChoice("ijepa-vit-b16", "there is a GPU, and there are many images");
  }

  @Override
  public Dataset open(Sources sources, Recipe recipe) {
    Corpus corpus = Corpus.of(sources.paths(), sources.weights());
    if (corpus.size() < 2 && !FootageFiles.isVideo(corpus.get(0).name())) {
      throw INVALID.because(
          "%s holds one image, and a JEPA learns by telling images apart. Give a folder with more.",
          sources.names().get(0));
    }
    return corpus;
  }

  @Override
  public Design design(Recipe recipe, Optional<Dataset> train) {
    ModelSettings model = recipe.model();
    VideoSettings video = recipe.section(VideoSettings.class);
    Integer tubelet = video.frames() == 0 ? null : video.tubelet();
    ImagePreprocessing square = ImagePreprocessing.square(model.imageSize());
    ImagePreprocessing pixels =
        tubelet == null ? square : square.withFrames(video.frames()).withFps(video.fps());
    int patch = model.patchSize();
    Stem.Spec stem =
        model.stemChannels().isEmpty()
            ? new PatchStem.Spec(
                tubelet == null ? List.of(patch, patch) : List.of(tubelet, patch, patch))
            : new ConvolutionStem.Spec(
                model.stemChannels(),
                model.stemStrides(),
                tubelet,
                tubelet == null ? null : video.motionGain());
    return Design.of(recipe, stem, recipe.section(ImageSettings.class).applyTo(pixels));
  }

  @Override
  public Design adapt(Recipe recipe, Checkpoint given, Optional<Dataset> train) {
    Design design = Modality.super.adapt(recipe, given, train);
    ImagePreprocessing pixels = ImagePreprocessing.of(design.preprocessing());
    return new Design(
        design.architecture(), recipe.section(ImageSettings.class).applyTo(pixels), design.known());
  }

  @Override
  public Masks.Schedule masks(Recipe recipe) {
    return new ImageMasks(recipe);
  }

  @Override
  public Cost stemCost(Checkpoint model) {
    if (!(model.architecture().encoder().stem() instanceof ConvolutionStem.Spec stem)) {
      return Modality.super.stemCost(model);
    }
    double channels = 3 * requireNonNullElse(stem.tubelet(), 1);
    double pixels = Tensor.count(model.preprocessing().shape()) / channels;
    double operations = 0;
    double keptBytes = 0;
    for (int i = 0; i < stem.channels().size(); i++) {
      pixels /= stem.strides().get(i) * stem.strides().get(i);
      operations += 18 * pixels * channels * stem.channels().get(i);
      channels = stem.channels().get(i);
      keptBytes += 6 * pixels * channels;
    }
    return new Cost(operations, keptBytes);
  }

  @Override
  public Pretraining<?> distillation(Student student, Checkpoint teacher, Variables variables) {
    return new Distillation(student, teacher, variables);
  }

  @Override
  public void illustrate(Page page, Samples samples) {
    PictureSamples.of(samples).addTo(page);
  }

  @Override
  public Optional<LabelledFiles> labelled(Path data, Columns columns) {
    return Optional.of(LabelledFiles.read(data, columns, FootageFiles::list));
  }

  @Override
  public Optional<TestSet> testSet(Path data, DataOptions options) {
    return MaskTestSet.at(data, options.masks);
  }

  @Override
  public ExampleReader examples(Preprocessing preprocessing, List<Path> files, Sampling asked) {
    return ClipReader.of(ImagePreprocessing.of(preprocessing), files, asked);
  }

  @Override
  public int frames(Preprocessing preprocessing) {
    return ImagePreprocessing.of(preprocessing).frameCount();
  }

  @Override
  public List<FitTask> fitTasks() {
    return List.of(new SegmentTask(), new DecoderTask());
  }

  @Override
  public List<Runnable> commands() {
    return List.of(new SegmentCommand());
  }

  @Override
  public String classifierRecipe(LabelledFiles train) {
    return train.files().stream().anyMatch(FootageFiles::isVideo)
        ? "fit-classify-video"
        : "fit-classify";
  }

  @Override
  public List<NamedFile> inputs(Path data, Columns columns) {
    if (Files.isRegularFile(data) && FootageFiles.isFootage(data)) {
      return List.of(NamedFile.under(data, data));
    }
    return Corpus.of(data).items().stream()
        .map(item -> NamedFile.under(data, item.name(), item.content(), Map.of()))
        .toList();
  }

  @Override
  public Baseline baseline() {
    return new Baseline.OfInputs(
        "pixels",
        "8x8 pixels",
        "torch.adaptive_avg_pool2d($input.flatten(1, -3), [8, 8]).flatten(1)");
  }

  private static boolean listsFootage(Path file) {
    List<String> lines = Sources.firstLines(file);
    Pattern gaps = Pattern.compile("[\\s,;:|\"]+");
    return !lines.isEmpty()
        && lines.stream().noneMatch(line -> line.startsWith("{") || line.contains(" HTTP/"))
        && 2
                * lines.stream()
                    .filter(line -> gaps.splitAsStream(line).anyMatch(FootageFiles::suggestedBy))
                    .count()
            >= lines.size();
  }
}
