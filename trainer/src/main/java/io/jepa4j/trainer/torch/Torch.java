package io.jepa4j.trainer.torch;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.pytorch.jni.IValueUtils;
import ai.djl.pytorch.jni.JniUtils;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.parallel.Placement;
import io.jepa4j.trainer.parallel.Ranks;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;

/**
 * libtorch on one device, for one thread. Operators are called through {@link #math}, or by writing
 * a {@link #script}.
 *
 * <p>Every result belongs to the innermost open {@link Scope}. DJL would give it to an operand's
 * owner, so that whatever derives from a parameter would live as long as the parameter.
 */
public final class Torch implements AutoCloseable {
  /** TorchScript's numbers for element types. */
  static final int INT64 = 4;

  public static final int FLOAT16 = 5;
  public static final int FLOAT32 = 6;
  public static final int FLOAT64 = 7;
  public static final int BFLOAT16 = 15;

  private final Device device;
  private final Deque<NDManager> owners = new ArrayDeque<>();
  private final Scripts scripts;
  private final Ranks ranks;
  private final Tape tape = new Tape(this);
  private FloatBuffer staging = FloatBuffer.allocate(0);
  private ByteBuffer stagingBytes = ByteBuffer.allocate(0);

  /** Owns the tensors made while it is open. */
  public final class Scope implements AutoCloseable {
    private final NDManager parent = owners.element();
    private final boolean hadGradients = JniUtils.isGradMode();

    private Scope(boolean gradients) {
      owners.push(parent.newSubManager());
      JniUtils.setGradMode(gradients);
    }

    /** Hands a tensor made in this scope to the enclosing one. */
    public NDArray keep(NDArray tensor) {
      if (tensor.getManager().equals(owners.element())) {
        tensor.attach(parent);
      }
      return tensor;
    }

    @Override
    public void close() {
      JniUtils.setGradMode(hadGradients);
      owners.pop().close();
    }
  }

  public Torch(Device wanted) {
    this(wanted, Ranks.ALONE);
  }

  public Torch(Device wanted, Ranks ranks) {
    this.ranks = ranks;
    device = Hardware.resolve(wanted, ranks.size() == 1 ? 0 : Placement.ofThisProcess().local());
    owners.push(Hardware.engine().newBaseManager(ai.djl.Device.cpu()));
    scripts = new Scripts(owners.element());
    JniUtils.setGraphExecutorOptimize(false);
    JniUtils.setGradMode(false);
  }

  /** Prepares for the exit: waits a few seconds for running operators, and lets no other start. */
  public static void stop() {
    Hardware.stop();
  }

  /** The device in use; never {@code auto}. */
  public Device device() {
    return device;
  }

  public Ranks ranks() {
    return ranks;
  }

  public Tape tape() {
    return tape;
  }

  /** Seeds libtorch's own generator, which dropout draws from. */
  public void seed(int seed) {
    Hardware.engine().setRandomSeed(seed);
  }

  boolean recordsGradients() {
    return JniUtils.isGradMode();
  }

  /**
   * The mean over all ranks, in float32 and without a gradient. It passes through the host's
   * memory.
   */
  public NDArray meanOverRanks(NDArray own) {
    if (ranks.size() == 1) {
      return call("torch.detach($0).to($1)", own, FLOAT32);
    }
    try (NDArray share =
        call(
            "torch.to(torch.detach($0), torch.device(\"cpu\"), $1).contiguous() / $2",
            own,
            FLOAT32,
            ranks.size())) {
      ranks.sumFloats(share.toByteBuffer(true));
      return call("$0.to($1.device)", share, own);
    }
  }

  /**
   * The mean over all ranks, for a loss that every rank then computes alike. Averaging the ranks'
   * gradients gives that of one process.
   */
  public NDArray sharedMean(NDArray own) {
    return ranks.size() == 1 ? own : math().withGradientOf(meanOverRanks(own), own);
  }

  /** The rows of all ranks, one rank after another. A rank may have none. */
  public NDArray gather(NDArray rows) {
    double[] counts = new double[ranks.size()];
    counts[ranks.rank()] = shape(rows)[0];
    double[] all = ranks.sum(counts);
    int before = (int) Arrays.stream(all, 0, ranks.rank()).sum();
    int after = (int) Arrays.stream(all, ranks.rank() + 1, all.length).sum();
    NDArray padded =
        call(
            "torch.to(torch.cat([$0.new_zeros([$1] + $0.size()[1:]), $0, $0.new_zeros([$2] +"
                + " $0.size()[1:])]), torch.device(\"cpu\"), $3)",
            rows,
            before,
            after,
            FLOAT32);
    ranks.sumFloats(padded.toByteBuffer(true));
    return call("$0.to($1.device)", padded, rows);
  }

  public boolean hasBfloat16() {
    return Hardware.hasBfloat16(device);
  }

  /** A scope that records gradients if the enclosing one does. */
  public Scope scope() {
    return new Scope(JniUtils.isGradMode());
  }

  /** Records gradients while a computation runs. What it makes stays in the current scope. */
  public <R> R withGradients(Supplier<R> computation) {
    boolean before = JniUtils.isGradMode();
    JniUtils.setGradMode(true);
    try {
      return computation.get();
    } finally {
      JniUtils.setGradMode(before);
    }
  }

  /** Takes a tensor out of its scope: it lives as long as this instance. */
  NDArray lasting(NDArray tensor) {
    tensor.attach(owners.getLast());
    return tensor;
  }

  /** Computes one tensor without recording gradients, and frees the intermediates. */
  public NDArray withoutGradients(Supplier<NDArray> computation) {
    try (Scope scope = new Scope(false)) {
      return scope.keep(computation.get());
    }
  }

  public TorchMath math() {
    return new TorchMath(this);
  }

  public Script script(String source) {
    return new Script(this, source);
  }

  /** Runs a short script whose arguments are {@code $0}, {@code $1} and so on. */
  NDArray call(String source, Object... arguments) {
    return callForList(source, arguments).get(0);
  }

  List<NDArray> callForList(String source, Object... arguments) {
    Script script = script(source);
    for (int i = 0; i < arguments.length; i++) {
      script.with(Integer.toString(i), arguments[i]);
    }
    return script.runForList();
  }

  List<NDArray> run(String source, NDList tensors) {
    NDList results =
        Hardware.whileRunning(
            () -> IValueUtils.forward(scripts.function(source, tensors.size()), tensors, true));
    results.forEach(result -> result.attach(owners.element()));
    return results;
  }

  NDArray scalar(double value) {
    return owners.element().create(value);
  }

  /** Copies a tensor to the device. */
  public NDArray upload(Tensor tensor) {
    int count = tensor.data().length;
    if (staging.capacity() < count) {
      // Kept between calls: only a garbage collection would free a dropped direct buffer.
      stagingBytes =
          ByteBuffer.allocateDirect(Math.multiplyExact(4, count)).order(ByteOrder.nativeOrder());
      staging = stagingBytes.asFloatBuffer();
    }
    staging.put(0, tensor.data());
    Shape shape = new Shape(Arrays.stream(tensor.shape()).asLongStream().toArray());
    ByteBuffer bytes = stagingBytes.slice(0, 4 * count).order(ByteOrder.nativeOrder());
    try (NDArray view =
        owners.element().create(bytes, shape, ai.djl.ndarray.types.DataType.FLOAT32)) {
      return call(
          "torch.to($0, torch.device(\"$1\"), $2, False, True)", view, device.toString(), FLOAT32);
    }
  }

  /** Copies a tensor to the heap, as float32. */
  public Tensor download(NDArray tensor) {
    try (NDArray plain =
        call(
            "torch.to(torch.detach($0), torch.device(\"cpu\"), $1).contiguous()",
            tensor,
            FLOAT32)) {
      Tensor copy = Tensor.zeros(shape(plain));
      plain.toByteBuffer(true).order(ByteOrder.nativeOrder()).asFloatBuffer().get(copy.data());
      return copy;
    }
  }

  /** The value of a tensor with one element. */
  public double number(NDArray scalar) {
    return download(scalar).data()[0];
  }

  public static int[] shape(NDArray tensor) {
    return Arrays.stream(tensor.getShape().getShape()).mapToInt(Math::toIntExact).toArray();
  }

  @Override
  public void close() {
    owners.getLast().close();
  }
}
