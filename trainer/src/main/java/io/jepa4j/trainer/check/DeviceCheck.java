package io.jepa4j.trainer.check;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.TorchSource;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Runs one bundle on made-up inputs, on a device and on the CPU, in either runtime. */
public final class DeviceCheck {
  /** GPUs multiply float32 in TF32, which is good to a thousandth. */
  private static final double FLOAT32_ERROR = 0.01;

  /** A cosine of 0.97, which is also what an export demands of a reduced precision. */
  private static final double REDUCED_ERROR = 0.25;

  private static final int EXAMPLES = 2;

  /** The error is the length of the difference, as a share of the length of the CPU's result. */
  public record Finding(String what, double error, double limit) {
    public boolean agrees() {
      return error <= limit;
    }
  }

  private record Trial(Program program, Map<String, Tensor> inputs, Map<String, Tensor> expected) {
    /** The worst of the outputs. */
    Finding compare(Map<String, Tensor> actual, double limit) {
      double worst =
          expected.entrySet().stream()
              .mapToDouble(
                  output -> error(requireNonNull(actual.get(output.getKey())), output.getValue()))
              .max()
              .orElseThrow();
      return new Finding(program.file(), worst, limit);
    }
  }

  private final Bundle bundle;
  private final Checkpoint checkpoint;
  private final Tensor examples;
  private final double limit;
  private final List<Trial> trials = new ArrayList<>();

  /** Computes the CPU's results, in ONNX Runtime. */
  public DeviceCheck(Bundle bundle) {
    bundle.verify();
    this.bundle = bundle;
    checkpoint = bundle.checkpoint();
    limit = bundle.manifest().precision() == Precision.FP32 ? FLOAT32_ERROR : REDUCED_ERROR;
    List<Tensor> each =
        IntStream.range(0, EXAMPLES).mapToObj(checkpoint.preprocessing()::example).toList();
    examples = Tensor.stackPadded(each);
    int tokens = checkpoint.architecture().encoder().stem().grid(each.get(0).shape()).tokens();
    Map<String, Tensor> known = new HashMap<>();
    known.put(Graphs.INPUT, Tensor.stack(List.of(each.get(0))));
    known.put(Graphs.VISIBLE, Masks.range(0, Math.max(1, tokens / 2), 1));
    known.put(Graphs.HIDDEN, Masks.range(tokens / 2, tokens, 1));
    for (Program program : Program.all(checkpoint)) {
      Map<String, Tensor> inputs = program.trialInputs(known);
      Map<String, Tensor> expected = serve(program, inputs, Device.CPU);
      trials.add(new Trial(program, inputs, expected));
      known.putAll(expected);
    }
    if (checkpoint.architecture().encoder().stem().padded()) {
      // A mask of padding takes attention to other kernels.
      Program encoder = trials.get(0).program();
      Map<String, Tensor> batch = Map.of(Graphs.INPUT, examples);
      trials.set(0, new Trial(encoder, batch, serve(encoder, batch, Device.CPU)));
    }
  }

  /** Every graph, in ONNX Runtime. */
  public List<Finding> serving(Device device) {
    return trials.stream()
        .map(trial -> trial.compare(serve(trial.program(), trial.inputs(), device), limit))
        .toList();
  }

  /** Every graph in libtorch, and a backward pass in the precision that training would choose. */
  public List<Finding> training(Device device) {
    Tensor expected;
    try (Torch cpu = new Torch(Device.CPU)) {
      expected = gradient(cpu, false);
    }
    try (Torch torch = new Torch(device)) {
      List<Finding> findings = new ArrayList<>();
      TorchSource source = new TorchSource(torch, checkpoint.network().parameters());
      for (Trial trial : trials) {
        findings.add(
            trial.compare(
                source.run(trial.program(), checkpoint.weights(), trial.inputs()), limit));
      }
      boolean reduced = torch.hasBfloat16();
      findings.add(
          new Finding(
              reduced ? "gradient in bf16" : "gradient",
              error(gradient(torch, reduced), expected),
              REDUCED_ERROR));
      return findings;
    }
  }

  private Map<String, Tensor> serve(Program program, Map<String, Tensor> inputs, Device device) {
    try (Session session =
        Session.open(
            bundle.file(program.file()), device, Runtime.getRuntime().availableProcessors())) {
      return session.run(inputs, program.outputs().keySet());
    }
  }

  /**
   * The gradient of the stem's first parameter, which has passed through every layer of the
   * encoder.
   */
  private Tensor gradient(Torch torch, boolean bfloat16) {
    try (Torch.Scope unused = torch.scope()) {
      Network network = checkpoint.network();
      Variables variables = new Variables(torch);
      variables.addFrozen(network.parameters().child(Network.ENCODER), checkpoint.weights());
      NDArray input = torch.upload(examples);
      NDArray first = variables.get(network.parameters().child(Network.ENCODER).list().get(0));
      first.setRequiresGradient(true);
      TorchOps ops =
          TorchOps.training(
                  torch,
                  variables,
                  bfloat16 ? Torch.BFLOAT16 : Torch.FLOAT32,
                  new TorchOps.Dropping(0, 0))
              .inference();
      // The sum of normalised tokens is nearly constant, and has next to no gradient. That of their
      // sines has.
      NDArray loss =
          torch.withGradients(
              () ->
                  torch
                      .script("torch.sum(torch.sin($tokens))")
                      .with(
                          "tokens",
                          requireNonNull(
                              network
                                  .encoder()
                                  .features(ops, input, Set.of(Graphs.TOKENS))
                                  .get(Graphs.TOKENS)))
                      .run());
      return torch.download(
          torch
              .script("found = torch.grad([$loss], [$first])[0]\nassert found is not None\nfound")
              .with("loss", loss)
              .with("first", first)
              .run());
    }
  }

  private static double error(Tensor actual, Tensor expected) {
    float[] a = actual.data();
    float[] b = expected.data();
    double squares = IntStream.range(0, b.length).mapToDouble(i -> Math.pow(a[i] - b[i], 2)).sum();
    return Math.sqrt(squares / Math.max(Vectors.dot(b, b), Double.MIN_NORMAL));
  }
}
