package io.jepa4j.core.network;

import io.jepa4j.core.layer.Parameters;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The networks of a model, built for one input shape, under the names that its weights file uses.
 */
public final class Network {
  public static final String ENCODER = "encoder";
  public static final String PREDICTOR = "predictor";

  public static final String DECODER = "decoder";

  private final Parameters parameters = new Parameters();
  private final Encoder encoder;
  private final @Nullable Predictor predictor;
  private final @Nullable Denoiser decoder;
  private final Map<String, Head> heads = new LinkedHashMap<>();

  public Network(Architecture architecture, int[] input) {
    int[] longest = input.clone();
    for (Head.Spec head : architecture.heads().values()) {
      ProbeSpec.timingOf(head).ifPresent(clip -> longest[1] = Math.max(longest[1], clip.frames()));
    }
    encoder = new Encoder(parameters.child(ENCODER), architecture.encoder(), input, longest);
    Predictor.Spec spec = architecture.predictor();
    predictor =
        spec == null ? null : new Predictor(parameters.child(PREDICTOR), spec, encoder, encoder);
    Denoiser.Spec denoiser = architecture.decoder();
    decoder =
        denoiser == null ? null : new Denoiser(parameters.child(DECODER), denoiser, encoder, input);
    architecture
        .heads()
        .forEach(
            (name, head) ->
                heads.put(name, head.build(parameters.child(headPrefix(name)), encoder)));
  }

  /** What the names of a head's parameters start with. */
  public static String headPrefix(String name) {
    return "heads." + name;
  }

  public Parameters parameters() {
    return parameters;
  }

  public Encoder encoder() {
    return encoder;
  }

  public Optional<Predictor> predictor() {
    return Optional.ofNullable(predictor);
  }

  public Optional<Denoiser> decoder() {
    return Optional.ofNullable(decoder);
  }

  public Map<String, Head> heads() {
    return heads;
  }
}
