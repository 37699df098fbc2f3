package io.jepa4j.core.vision;

import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.video.Footage;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Cuts footage into the inputs of one encoder. For an image encoder a clip is a single frame, and a
 * still picture is one clip to any encoder.
 */
public final class Clips implements DecodedInput {
  private static final int AUTO_CLIPS = 4;
  private static final int AUTO_FRAMES = 8;

  private final ImagePreprocessing preprocessing;
  private final Footage footage;
  private final int frames;
  private final int usualFrames;
  private final double step;

  /** Takes the footage over: closing this closes it. */
  public Clips(ImagePreprocessing preprocessing, Footage footage) {
    this(preprocessing, footage, 1 / preprocessing.framesPerSecond());
  }

  private Clips(ImagePreprocessing preprocessing, Footage footage, double wantedStep) {
    this.preprocessing = footage.isStill() ? preprocessing.ofStills() : preprocessing;
    this.footage = footage;
    frames = this.preprocessing.frameCount();
    usualFrames = preprocessing.frameCount();
    // A video too short for the model's rate is read faster, up to every frame. Then its last
    // repeats.
    step = Math.min(wantedStep, Math.max(footage.seconds() / frames, footage.frameSeconds()));
  }

  /** This footage, cut into the clips of a published classifier. Close only the original. */
  public Clips with(ClipTiming timing) {
    ImagePreprocessing longer = preprocessing.withFrames(timing.frames());
    Integer frameStep = timing.frameStep();
    return frameStep == null || isStill()
        ? new Clips(longer, footage)
        : new Clips(longer, footage, frameStep * footage.frameSeconds());
  }

  /** Turns the {@link #frames} of a window, once they have the encoder's size, into its input. */
  public Tensor standardize(List<Picture> sized) {
    return preprocessing.standardize(sized);
  }

  public boolean isStill() {
    return footage.isStill();
  }

  public double seconds() {
    return footage.seconds();
  }

  /** The picture that stands for the footage: its middle frame. */
  public Picture cover() {
    return footage.frameAt(footage.seconds() / 2);
  }

  /** The {@link #cover}, but a large photo may have fewer pixels. */
  public Picture reducedCover() {
    return footage.reducedFrameAt(seconds() / 2);
  }

  /** A window in the middle of each of so many equal parts; for 0, as many as fit, up to a few. */
  public List<ClipWindow> spread(int segments) {
    return spread(segments, () -> 0.5);
  }

  /**
   * A window in each of so many equal parts, at the share of its part that {@code place} gives,
   * from 0 to 1.
   */
  public List<ClipWindow> spread(int segments, java.util.function.DoubleSupplier place) {
    if (isStill()) {
      return List.of(at(0));
    }
    int fitting = (int) Math.max(1, Math.min(AUTO_CLIPS, seconds() / (frames * step)));
    int count = segments > 0 ? segments : frames == 1 ? AUTO_FRAMES : fitting;
    double part = seconds() / count;
    double span = frames == 1 ? footage.frameSeconds() : frames * step;
    return IntStream.range(0, count)
        .mapToDouble(
            i ->
                part >= span || count == 1
                    ? i * part + place.getAsDouble() * (part - span)
                    : i * (seconds() - span) / (count - 1))
        .mapToObj(this::at)
        .toList();
  }

  /**
   * Windows from start to end, {@code stride} seconds apart; for 0, side by side. The last is moved
   * back to end with the video.
   */
  public Stream<ClipWindow> consecutive(double stride) {
    double span = frames * step;
    double hop = Math.max(footage.frameSeconds(), stride > 0 ? stride : span);
    double last = frames == 1 ? Math.floor(seconds() / hop - 1e-6) * hop : seconds() - span;
    long count =
        isStill()
            ? 1
            : 1 + (long) Math.max(0, Math.ceil((last - footage.frameSeconds() / 2) / hop));
    return LongStream.range(0, count).mapToObj(i -> at(Math.min(i * hop, last)));
  }

  /** When each frame appears, of the whole video at the model's rate. */
  List<Double> frameTimes() {
    return IntStream.range(0, (int) Math.ceil((seconds() - 1e-6) / step))
        .mapToObj(frame -> frame * step)
        .toList();
  }

  /** The window that starts at one of those frames, or so many before the first. */
  ClipWindow fromFrame(int frame, int length) {
    return new ClipWindow(frame * step, step, length);
  }

  /**
   * A window's frames, each changed as it is decoded so that only one is ever held at full size.
   */
  public <F> List<F> frames(ClipWindow window, Function<Picture, F> change) {
    if (isStill()) {
      return List.of(change.apply(reducedCover()));
    }
    // The middle of a frame's time is safe from rounded timestamps.
    double middle = Math.min(step, footage.frameSeconds()) / 2;
    return IntStream.range(0, window.frames())
        .mapToDouble(i -> Math.abs(window.start() + i * window.step()) + middle)
        .mapToObj(time -> change.apply(footage.frameAt(time)))
        .toList();
  }

  /** A window as the encoder takes it, in each of so many views. */
  public List<Tensor> inputs(ClipWindow window, int views) {
    List<List<Picture>> byFrame = frames(window, frame -> preprocessing.fit(frame, views));
    ImagePreprocessing sized =
        window.frames() == frames ? preprocessing : preprocessing.withFrames(window.frames());
    return IntStream.range(0, views)
        .mapToObj(view -> sized.standardize(byFrame.stream().map(all -> all.get(view)).toList()))
        .toList();
  }

  /** The central view of the central window. */
  @Override
  public Tensor input() {
    return inputs(spread(1).get(0), 1).get(0);
  }

  @Override
  public Stream<List<Tensor>> segments(Sampling sampling) {
    return spread(sampling.segments()).stream()
        .map(window -> inputs(window, isStill() ? 1 : sampling.views()));
  }

  @Override
  public SurprisePlan surprisePlan(Grid grid) {
    return surprisePlan(grid, false);
  }

  /** The plan for an encoder that may take clips of fewer frames than its own. */
  public SurprisePlan surprisePlan(Grid grid, boolean shortClips) {
    Grid own =
        frames == usualFrames
            ? grid
            : Grid.of(grid.size(0) * frames / usualFrames, grid.size(1), grid.size(2));
    return new ClipSurprise(this, own, frames).make(shortClips);
  }

  @Override
  public void close() {
    footage.close();
  }

  /** A window that starts on a frame. */
  private ClipWindow at(double start) {
    double frame = footage.frameSeconds();
    return new ClipWindow(start <= 0 ? 0 : Math.floor(start / frame + 1e-3) * frame, step, frames);
  }
}
