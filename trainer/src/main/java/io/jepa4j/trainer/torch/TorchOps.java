package io.jepa4j.trainer.torch;

import static io.jepa4j.trainer.torch.Torch.FLOAT32;
import static io.jepa4j.trainer.torch.Torch.INT64;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Interprets a network eagerly on libtorch. In bf16 or fp16 it does what PyTorch's autocast does:
 * products run in that format, while weights, norms and the residual stream stay in float32.
 */
public final class TorchOps implements Ops<NDArray> {
  private static final String BATCH_NORM_MOMENTUM = "0.1";

  /** The chances of dropping one number of a residual branch, and the whole of the last block's. */
  public record Dropping(double dropout, double stochasticDepth) {
    static final Dropping NONE = new Dropping(0, 0);
  }

  private final Torch torch;
  private final Variables variables;
  private final int productType;
  private final boolean training;
  private final Dropping dropping;
  private final IdentityHashMap<Tensor, NDArray> constants;

  private TorchOps(
      Torch torch,
      Variables variables,
      int productType,
      boolean training,
      Dropping dropping,
      IdentityHashMap<Tensor, NDArray> constants) {
    this.torch = torch;
    this.variables = variables;
    this.productType = productType;
    this.training = training;
    this.dropping = dropping;
    this.constants = constants;
  }

  /** Batch normalisation measures each batch, and updates its statistics. */
  public static TorchOps training(
      Torch torch, Variables variables, int productType, Dropping dropping) {
    return new TorchOps(torch, variables, productType, true, dropping, new IdentityHashMap<>());
  }

  /** Float32 with stored statistics: what an export must reproduce. */
  public static TorchOps exact(Torch torch, Variables variables) {
    return training(torch, variables, FLOAT32, Dropping.NONE).inference();
  }

  /** {@link #exact} operations on weights that are not trained, which live in the open scope. */
  public static TorchOps frozen(Torch torch, Parameters parameters, Weights values) {
    Variables variables = new Variables(torch);
    variables.addFrozen(parameters, values);
    return exact(torch, variables);
  }

  /** Keeps the precision, and has batch normalisation use its stored statistics. */
  public TorchOps inference() {
    return new TorchOps(torch, variables, productType, false, Dropping.NONE, constants);
  }

  /** Keeps the precision and the mode, and reads other weights. */
  public TorchOps with(Variables others) {
    return new TorchOps(torch, others, productType, training, dropping, constants);
  }

  public boolean isTraining() {
    return training;
  }

  public Torch torch() {
    return torch;
  }

  @Override
  public NDArray parameter(Parameter parameter) {
    return variables.get(parameter);
  }

  @Override
  public NDArray constant(Tensor value) {
    return constants.computeIfAbsent(value, table -> torch.lasting(torch.upload(table)));
  }

  @Override
  public NDArray linear(NDArray x, Linear layer) {
    return torch.call(
        "torch.linear($0.to($3), $1.to($3), $2.to($3))",
        x,
        parameter(layer.weight()),
        parameter(layer.bias()),
        productType);
  }

  @Override
  public NDArray layerNorm(NDArray x, LayerNorm layer) {
    return torch.call(
        "torch.layer_norm($0.to($4), $1.size(), $1, $2, $3)",
        x,
        parameter(layer.scale()),
        parameter(layer.shift()),
        String.valueOf(layer.epsilon()),
        FLOAT32);
  }

  @Override
  public NDArray standardize(NDArray x, double epsilon) {
    return torch.call(
        "torch.layer_norm($0.to($2), [$0.size(-1)], None, None, $1)",
        x,
        String.valueOf(epsilon),
        FLOAT32);
  }

  @Override
  public NDArray convolution(NDArray x, Convolution layer) {
    // Memory format 2 is channels-last, which the fast kernels of both CPUs and GPUs want.
    NDArray product =
        torch.call(
            "torch.conv2d($0.to($4).contiguous(memory_format=2), $1.to($4), None, [$2, $2], [$3,"
                + " $3])",
            x,
            parameter(layer.weight()),
            layer.stride(),
            layer.padding(),
            productType);
    if (training && torch.ranks().size() > 1) {
      return SharedBatchNorm.apply(torch, variables, product, layer, BATCH_NORM_MOMENTUM);
    }
    return torch.call(
        "torch.batch_norm($0, $1, $2, $3, $4, $5, $6, $7, True)",
        product,
        parameter(layer.scale()),
        parameter(layer.shift()),
        parameter(layer.mean()),
        parameter(layer.variance()),
        training ? "True" : "False",
        BATCH_NORM_MOMENTUM,
        String.valueOf(Convolution.EPSILON));
  }

  @Override
  public NDArray attention(
      NDArray query,
      NDArray key,
      NDArray value,
      int heads,
      @Nullable NDArray present,
      boolean causal) {
    // Padding comes last, so a causal query never sees it.
    String mask =
        causal
            ? ", None, 0., q.size(2) > 1"
            : present == null ? "" : ", ($5 > 0).unsqueeze(1).unsqueeze(1)";
    return torch.call(
        """
        q = $0.to($4).unflatten(2, [$3, -1]).transpose(1, 2)
        k = $1.to($4).unflatten(2, [$3, -1]).transpose(1, 2)
        v = $2.to($4).unflatten(2, [$3, -1]).transpose(1, 2)
        torch.scaled_dot_product_attention(q, k, vMASK).transpose(1, 2).flatten(2)
        """
            .replace("MASK", mask),
        query,
        key,
        value,
        heads,
        productType,
        present == null ? "" : present);
  }

  @Override
  public NDArray lookup(NDArray table, NDArray numbers) {
    return torch.call("torch.embedding($0, $1.clamp_min(0.).to($2))", table, numbers, INT64);
  }

  @Override
  public NDArray present(NDArray x) {
    return torch.call("($0 >= 0).to($1)", x, FLOAT32);
  }

  @Override
  public NDArray mean(NDArray x, @Nullable NDArray present) {
    return present == null
        ? torch.call("$0.mean([1])", x)
        : torch.call("($0 * $1.unsqueeze(2)).sum([1]) / $1.sum([1], True)", x, present);
  }

  @Override
  public NDArray leading(NDArray x, NDArray lengthLike) {
    return torch.call("$0[:, :$1.size(1)]", x, lengthLike);
  }

  @Override
  public NDArray activate(NDArray x, Activation activation) {
    return torch.call(
        switch (activation) {
          case GELU -> "torch.gelu($0)";
          case GELU_TANH -> "torch.gelu($0, approximate=\"tanh\")";
          case RELU -> "torch.relu($0)";
          case SILU -> "torch.silu($0)";
        },
        x);
  }

  /** Nothing is dropped from a target, which is computed without gradients. */
  @Override
  public NDArray branch(NDArray x, double depth) {
    if (dropping.equals(Dropping.NONE) || !torch.recordsGradients()) {
      return x;
    }
    return torch.call(
        "torch.dropout($0, $1, True) * torch.dropout($0.new_ones([$0.size(0), 1, 1]), $2, True)",
        x,
        dropping.dropout(),
        depth * dropping.stochasticDepth());
  }

  @Override
  public NDArray add(NDArray a, NDArray b) {
    return torch.call("$0 + $1", a, b);
  }

  @Override
  public NDArray multiply(NDArray a, NDArray b) {
    return torch.call("$0 * $1", a, b);
  }

  @Override
  public NDArray mix(Tensor matrix, NDArray x) {
    return torch.call("torch.matmul($0, $1.to($2))", constant(matrix), x, FLOAT32);
  }

  @Override
  public NDArray resize(NDArray x, int height, int width) {
    return torch.call("torch.upsample_bilinear2d($0, [$1, $2], False)", x, height, width);
  }

  @Override
  public NDArray reshape(NDArray x, int... sizes) {
    return torch.call("$0.reshape([$0.size(0)] + $1)", x, sizes);
  }

  @Override
  public NDArray rebatch(NDArray x, int... sizes) {
    return torch.call("$0.reshape([-1] + $1)", x, sizes);
  }

  @Override
  public NDArray permute(NDArray x, int... axes) {
    return torch.call("$0.permute($1)", x, axes);
  }

  @Override
  public List<NDArray> split(NDArray x, int axis, int... sizes) {
    return torch.callForList("torch.split_with_sizes($0, $1, $2)", x, sizes, axis);
  }

  @Override
  public NDArray tail(NDArray x, NDArray lengthLike) {
    return torch.call("$0[:, -$1.size(1):]", x, lengthLike);
  }

  @Override
  public NDArray dropFirst(NDArray x) {
    return torch.call("$0[:, 1:]", x);
  }

  @Override
  public NDArray concat(int axis, NDArray a, NDArray b) {
    return torch.call("torch.cat([$0, $1], $2)", a, b, axis);
  }

  @Override
  public NDArray sum(NDArray x, int axis) {
    return torch.call("torch.sum($0, [$1])", x, axis);
  }

  @Override
  public NDArray gather(NDArray x, NDArray indices) {
    return torch.call(
        "torch.gather($0.expand([$1.size(0), -1, -1]), 1, $1.to($2).unsqueeze(2).expand([-1, -1,"
            + " $0.size(2)]))",
        x,
        indices,
        INT64);
  }

  @Override
  public NDArray repeat(NDArray x, NDArray batchLike) {
    return torch.call("$0.expand([$1.size(0), -1, -1])", x, batchLike);
  }

  @Override
  public NDArray scoped(Supplier<NDArray> computation) {
    try (Torch.Scope scope = torch.scope()) {
      return scope.keep(computation.get());
    }
  }
}
