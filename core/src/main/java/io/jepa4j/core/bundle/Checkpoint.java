package io.jepa4j.core.bundle;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Weights;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A whole model before it is frozen: what the trainer or an importer hands to the exporter. */
public record Checkpoint(
    Architecture architecture, Preprocessing preprocessing, Weights weights, Card card) {
  public Network network() {
    return new Network(architecture, preprocessing.shape());
  }

  /** The weights that the networks use, in their order, each checked for presence and shape. */
  public Weights usedWeights() {
    Parameters parameters = network().parameters();
    for (Parameter parameter : parameters.list()) {
      int[] found = weights.shapes().get(parameter.name());
      if (!Arrays.equals(found, parameter.shape())) {
        throw UNREADABLE.because(
            "%s should have the shape %s, but %s. The weights do not match the architecture.",
            parameter.name(),
            Arrays.toString(parameter.shape()),
            found == null ? "is missing" : "has " + Arrays.toString(found));
      }
    }
    return parameters.valued(parameter -> weights.read(parameter.name()));
  }

  /** See {@link Manifest#fingerprint}. */
  public String fingerprint() {
    MessageDigest digest = Sha256.start();
    digest.update(Json.write(List.of(architecture.encoder(), preprocessing)).getBytes(UTF_8));
    for (Parameter parameter : network().parameters().child(Network.ENCODER).list()) {
      digest.update(FloatFormat.toBytes(weights.read(parameter.name()).data()));
    }
    return Sha256.finish(digest);
  }

  /**
   * The encoder alone, with random weights: for a model of our own, those that its run started
   * from.
   */
  public Checkpoint untrained() {
    return untrained(false);
  }

  /** The encoder with random weights, and the predictor too if it is wanted. */
  public Checkpoint untrained(boolean withPredictor) {
    Architecture bare =
        new Architecture(
            architecture.encoder(), withPredictor ? architecture.predictor() : null, Map.of());
    long seed = Json.MAPPER.valueToTree(card.provenance()).at("/recipe/training/seed").asLong();
    Card baseline =
        new Card(
            "An untrained baseline for: " + card.description(), card.licence(), Map.of(), Map.of());
    return new Checkpoint(
        bare,
        preprocessing,
        new Network(bare, preprocessing.shape()).parameters().initial(seed),
        baseline);
  }
}
