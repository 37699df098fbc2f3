package io.jepa4j.trainer.report;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.message.Messages;
import io.jepa4j.trainer.torch.Torch;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Some training inputs, to show what a run hid and what it learned.
 *
 * @param inputs gives one of them as the encoder takes it, in a batch of its own
 * @param plane where each lies on the two principal components of the embeddings, from 0 to 1
 * @param masks draws the masks for one of them
 */
public record Samples(
    Checkpoint model,
    List<String> captions,
    IntFunction<Tensor> inputs,
    Tensor embeddings,
    Tensor plane,
    IntFunction<List<Masks>> masks) {
  private static final int SHOWN = 6;
  private static final int NEIGHBOURS = 4;
  private static final int MAX_CAPTION_LENGTH = 240;

  public static Tensor principalPlane(Torch torch, Tensor embeddings) {
    try (Torch.Scope unused = torch.scope()) {
      return torch.download(
          torch
              .script(
                  """
                  centred = $embeddings - $embeddings.mean([0])
                  _, axes = torch.linalg_eigh(torch.matmul(centred.t(), centred))
                  plane = torch.matmul(centred, axes[:, -2:].flip([1]))
                  (plane - plane.amin([0])) / (plane.amax([0]) - plane.amin([0]) + 1e-12)
                  """)
              .with("embeddings", torch.upload(embeddings))
              .run());
    }
  }

  /** The few that a report shows one by one. */
  public IntStream shown() {
    return Indices.spread(captions.size(), SHOWN);
  }

  /** Neighbours and a map, for inputs that are not pictures. */
  public void addCaptionsTo(Page page) {
    List<String> brief =
        captions.stream().map(caption -> Messages.abbreviate(caption, MAX_CAPTION_LENGTH)).toList();
    introduceNeighbours(page);
    shown().forEach(query -> page.list(withNeighbours(query).map(brief::get).toList()));
    page.heading("Map")
        .paragraph(
            "The same inputs, on the two principal components of their embeddings. Point at one to"
                + " read it.")
        .scatter(plane, brief);
  }

  public Page introduceNeighbours(Page page) {
    return page.heading("Nearest neighbours")
        .paragraph(
            "An input, then those among "
                + captions.size()
                + " whose embeddings are most like its own.");
  }

  public Stream<Integer> withNeighbours(int query) {
    float[][] vectors = embeddings.vectors();
    Stream<Integer> nearest =
        IntStream.range(0, vectors.length)
            .boxed()
            .filter(i -> i != query)
            .sorted(Comparator.comparingDouble(i -> -Vectors.cosine(vectors[query], vectors[i])))
            .limit(NEIGHBOURS);
    return Stream.concat(Stream.of(query), nearest);
  }
}
