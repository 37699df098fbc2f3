package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/**
 * Predicts a perturbed cell's latent from a control cell's, and decodes their difference into a
 * change per gene.
 *
 * <p>A gene's embedding is made from its row of the decoder, which says what it is expressed with,
 * plus a residual if it was perturbed in training. The first part is what carries over to genes
 * that never were.
 */
public final class PerturbationHead implements Head {
  public static final String NAME = "perturb";

  /** Which of the encoder's genes are perturbed: 0 or 1 for each. */
  public static final String GENES = "genes";

  /** Which of the genes that were perturbed in training are perturbed: 0 or 1 for each. */
  public static final String TARGETS = "targets";

  /**
   * The number of genes, the dose's excess over the highest, and a flag for each type but the usual
   * one.
   */
  private static final String SETTING = "setting";

  /** The relative dose, times the type's direction. */
  private static final String STRENGTH = "strength";

  private static final int SETTINGS = 2 + Perturbation.Type.values().length;
  private static final double FURTHEST_DOSE = 10;

  /** One number has to grow to about 1 as fast as the weights grow to a tenth of that. */
  private static final Tensor OWN_GAIN = Tensor.of(new float[] {10}, 1);

  /**
   * Describes the head by what it was trained on.
   *
   * @param genes how many the encoder reads
   * @param labels the genes that were perturbed
   * @param types the commonest first
   */
  public record Spec(
      int genes,
      List<String> labels,
      List<Perturbation.Type> types,
      double highestDose,
      int hiddenWidth)
      implements Head.Spec {
    public Spec {
      Checks.range("the number of perturbed genes", labels.size(), 1, 1 << 17);
      Checks.range(
          "the number of types of perturbation",
          types.size(),
          1,
          Perturbation.Type.values().length);
      Checks.range("the highest dose", highestDose, 1e-30, 1e9);
    }

    @Override
    public Task task() {
      return Task.PERTURB;
    }

    /** The predicted latent, followed by the change of each gene. */
    @Override
    public int[] output(int[] input, Encoder.Spec encoder) {
      return new int[] {1, encoder.width() + genes};
    }

    @Override
    public Map<String, int[]> conditions() {
      return Map.of(
          GENES,
          new int[] {genes},
          TARGETS,
          new int[] {labels.size()},
          SETTING,
          new int[] {SETTINGS},
          STRENGTH,
          new int[] {1});
    }

    @Override
    public List<String> reads(Encoder.Spec encoder) {
      return List.of(Features.TOKENS, Features.INPUT);
    }

    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      return new PerturbationHead(parameters, this, encoder.spec().width());
    }
  }

  /** Writes perturbations as the conditions of one head. */
  public static final class Vocabulary {
    private final Spec spec;
    private final GeneIndex measured;
    private final GeneIndex targets;

    public Vocabulary(Spec spec, GeneIndex measured) {
      this.spec = spec;
      this.measured = measured;
      targets = new GeneIndex(spec.labels());
    }

    public boolean knows(String gene) {
      return wasPerturbed(gene) || measured.find(gene) >= 0;
    }

    public boolean wasPerturbed(String gene) {
      return targets.find(gene) >= 0;
    }

    /** Refuses a gene that was neither perturbed nor measured. */
    public Map<String, Tensor> conditions(Perturbation perturbation) {
      Tensor genes = Tensor.zeros(spec.genes());
      Tensor perturbed = Tensor.zeros(spec.labels().size());
      for (String gene : perturbation.genes()) {
        if (!knows(gene)) {
          throw UNSUITABLE.because(
              "the model does not know the gene \"%s\". %s",
              gene,
              targets
                  .nearest(gene)
                  .or(() -> measured.nearest(gene))
                  .map(meant -> "Did you mean \"" + meant + "\"?")
                  .orElse(
                      "Name one that was perturbed or measured in training, such as \""
                          + spec.labels().get(0)
                          + "\"."));
        }
        mark(genes, measured.find(gene));
        mark(perturbed, targets.find(gene));
      }
      Perturbation.Type type = Objects.requireNonNullElse(perturbation.type(), spec.types().get(0));
      double dose = Objects.requireNonNullElse(perturbation.dose(), spec.highestDose());
      Checks.range("the dose", dose, 0, FURTHEST_DOSE * spec.highestDose());
      float relative = (float) (dose / spec.highestDose());
      Tensor setting = Tensor.zeros(SETTINGS);
      setting.data()[0] = perturbation.genes().size();
      setting.data()[1] = relative - 1;
      mark(
          setting,
          type == spec.types().get(0) ? -1 : 2 + List.of(Perturbation.Type.values()).indexOf(type));
      return Map.of(
          GENES,
          genes,
          TARGETS,
          perturbed,
          SETTING,
          setting,
          STRENGTH,
          Tensor.of(new float[] {relative * type.direction()}, 1));
    }

    /**
     * The parts of a perturbation that training did not cover, so that the prediction is a guess by
     * analogy.
     */
    public List<String> unseen(Perturbation perturbation) {
      List<String> unseen =
          new ArrayList<>(
              perturbation.genes().stream().filter(gene -> !wasPerturbed(gene)).toList());
      Optional.ofNullable(perturbation.type())
          .filter(type -> !spec.types().contains(type))
          .ifPresent(type -> unseen.add(type.key()));
      Optional.ofNullable(perturbation.dose())
          .filter(dose -> dose > spec.highestDose())
          .ifPresent(dose -> unseen.add("dose"));
      return List.copyOf(unseen);
    }

    private static void mark(Tensor flags, int place) {
      if (place >= 0) {
        flags.data()[place] = 1;
      }
    }
  }

  /** For each cell: what is added to its latent, and to its expression. */
  public record Effect<T>(T shift, T change) {}

  private final Linear decoder;
  private final Linear fromCoexpression;
  private final Linear fromTargets;
  private final Linear fromSetting;
  private final Linear expand;
  private final Linear contract;
  private final Parameter ownEffect;

  private PerturbationHead(Parameters parameters, Spec spec, int width) {
    decoder = unbiased(parameters.child("decoder"), width, spec.genes(), Linear.DEVIATION);
    fromCoexpression = unbiased(parameters.child("coexpression"), width, width, Linear.DEVIATION);
    // Weights that start at 0 stay there for whatever training never shows.
    fromTargets = unbiased(parameters.child("targets"), spec.labels().size(), width, 0);
    fromSetting = unbiased(parameters.child("setting"), SETTINGS, width, 0);
    expand = Linear.create(parameters.child("fc1"), width, spec.hiddenWidth());
    contract = Linear.create(parameters.child("fc2"), spec.hiddenWidth(), width, 0);
    ownEffect = parameters.offset("own_effect", 0, 1);
  }

  /** Expression, less its mean, from latents. */
  public <T> T decode(Ops<T> ops, T latents) {
    return ops.linear(latents, decoder);
  }

  /** Cells that share a perturbation may be given as the tokens of one row: [batch, cells, ...]. */
  public <T> Effect<T> effect(Ops<T> ops, Function<String, T> features) {
    T genes = features.apply(GENES);
    T rows =
        ops.sum(
            ops.multiply(ops.reshape(genes, -1, 1), ops.parameter(decoder.weight())),
            1); // [batch, width]
    T known =
        ops.add(
            ops.linear(features.apply(TARGETS), fromTargets),
            ops.linear(features.apply(SETTING), fromSetting));
    T action = ops.reshape(ops.add(ops.linear(rows, fromCoexpression), known), 1, -1);
    T hidden =
        ops.activate(
            ops.linear(ops.add(features.apply(Features.TOKENS), action), expand), Activation.GELU);
    T strength = ops.reshape(features.apply(STRENGTH), 1, 1);
    T shift = ops.multiply(ops.add(action, ops.linear(hidden, contract)), strength);
    // A gene's own transcript moves too, which no programme of co-expressed genes would show.
    T own =
        ops.multiply(
            ops.reshape(features.apply(Features.INPUT), -1, decoder.outputs()),
            ops.reshape(genes, 1, -1));
    T gain = ops.multiply(strength, ops.multiply(ops.parameter(ownEffect), ops.constant(OWN_GAIN)));
    return new Effect<>(shift, ops.add(decode(ops, shift), ops.multiply(own, gain)));
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    Effect<T> effect = effect(ops, features);
    return ops.concat(2, ops.add(features.apply(Features.TOKENS), effect.shift()), effect.change());
  }

  private static Linear unbiased(Parameters parameters, int inputs, int outputs, double deviation) {
    return new Linear(
        parameters.weight("weight", deviation, outputs, inputs),
        parameters.statistic("bias", 0, outputs));
  }
}
