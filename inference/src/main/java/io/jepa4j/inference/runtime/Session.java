package io.jepa4j.inference.runtime;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OnnxValue;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import ai.onnxruntime.providers.OrtCUDAProviderOptions;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/**
 * One ONNX graph, loaded on one device. Runs take turns, unless each stays on its caller's thread.
 * Not part of the public API.
 */
public final class Session implements AutoCloseable {
  private static final OrtEnvironment ENVIRONMENT = environment();

  /** How a session holds its graph's weights. */
  public enum Loading {
    /** Matrices are packed into memory, and other tensors stay mapped from their files. */
    MAPPED,
    /** Matrices are packed and other tensors copied, so the files may be overwritten afterwards. */
    COPIED,
    /**
     * Everything stays mapped. It loads at once and multiplies more slowly, which suits one small
     * run.
     */
    UNPACKED
  }

  private final OrtSession session;
  private final Set<String> indexInputs = new HashSet<>();
  private final Map<String, long[]> inputShapes = new HashMap<>();

  private final int places;
  private final Semaphore running;

  /**
   * For each run at once, a direct buffer per input. They are kept: only a collection would free a
   * dropped one.
   */
  private final Deque<Map<String, ByteBuffer>> spareBuffers = new ConcurrentLinkedDeque<>();

  private Session(OrtSession session, int places) throws OrtException {
    this.session = session;
    this.places = places;
    running = new Semaphore(places, true);
    for (NodeInfo input : session.getInputInfo().values()) {
      TensorInfo info = (TensorInfo) input.getInfo();
      inputShapes.put(input.getName(), info.getShape());
      if (info.type == OnnxJavaType.INT64) {
        indexInputs.add(input.getName());
      }
    }
  }

  /**
   * Turns {@code auto} into the device that it means here, and refuses a GPU that cannot be had.
   */
  public static Device resolve(Device wanted) {
    if (wanted.type() == Device.Type.CPU) {
      return wanted;
    }
    try (OrtSession.SessionOptions probe = new OrtSession.SessionOptions()) {
      probe.addCUDA(wanted.index());
      return Device.cuda(wanted.index());
    } catch (OrtException e) {
      if (wanted.type() == Device.Type.AUTO) {
        return Device.CPU;
      }
      throw noGpu(wanted, e);
    }
  }

  /** Loads a graph by its path, so that its external weights are mapped rather than copied. */
  public static Session open(Path graph, Device device, int threads) {
    return open(graph, device, threads, Loading.MAPPED);
  }

  /** Loads a graph, and holds its weights in the given way. */
  public static Session open(Path graph, Device device, int threads, Loading loading) {
    Map<String, OnnxTensor> copied = new HashMap<>();
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      if (loading == Loading.COPIED) {
        UnpackedTensors.map(graph, ENVIRONMENT, copied);
        options.addExternalInitializers(Map.copyOf(copied));
      }
      options.addConfigEntry("session.disable_prepacking", loading == Loading.UNPACKED ? "1" : "0");
      options.setIntraOpNumThreads(threads);
      // Threads spin between operators, but not between runs, when the decoders need the cores.
      options.addConfigEntry("session.force_spinning_stop", "1");
      if (device.type() == Device.Type.CUDA) {
        addGpu(options, device);
      }
      boolean onCaller = threads == 1 && device.type() != Device.Type.CUDA;
      return new Session(
          ENVIRONMENT.createSession(graph.toString(), options), onCaller ? Integer.MAX_VALUE : 1);
    } catch (OrtException e) {
      throw device.type() == Device.Type.CUDA
          ? noGpu(device, e).at(graph)
          : UNREADABLE
              .because(
                  "%s: ONNX Runtime cannot load it (%s). Export the model again.",
                  graph, e.getMessage())
              .from(e);
    } catch (IOException e) {
      throw UNREADABLE
          .because("%s cannot be read (%s). Export the model again.", graph, e.getMessage())
          .from(e);
    } finally {
      OnnxValue.close(copied);
    }
  }

  /** Whether an input may have any size along an axis. The batch is axis 0. */
  public boolean isOpen(String input, int axis) {
    long[] shape = inputShapes.getOrDefault(input, new long[0]);
    return axis < shape.length && shape[axis] < 0;
  }

  /** Computes the named outputs. Inputs that the graph takes as indices are converted. */
  public Map<String, Tensor> run(Map<String, Tensor> inputs, Set<String> outputs) {
    running.acquireUninterruptibly();
    Map<String, ByteBuffer> buffers =
        Objects.requireNonNullElseGet(spareBuffers.poll(), HashMap::new);
    Map<String, OnnxTensor> fed = new HashMap<>();
    try {
      for (Map.Entry<String, Tensor> input : inputs.entrySet()) {
        fed.put(input.getKey(), feed(input.getKey(), input.getValue(), buffers));
      }
      try (OrtSession.Result result = session.run(fed, outputs)) {
        Map<String, Tensor> tensors = new HashMap<>();
        result.forEach(
            output -> tensors.put(output.getKey(), copy((OnnxTensor) output.getValue())));
        return tensors;
      }
    } catch (OrtException e) {
      throw new IllegalStateException("ONNX Runtime failed: " + e.getMessage(), e);
    } finally {
      OnnxValue.close(fed);
      spareBuffers.push(buffers);
      running.release();
    }
  }

  @Override
  public void close() {
    running.acquireUninterruptibly(places);
    try {
      session.close();
    } catch (OrtException e) {
      throw new IllegalStateException("ONNX Runtime failed to close a session", e);
    } finally {
      running.release(places);
    }
  }

  private static void addGpu(OrtSession.SessionOptions options, Device device) throws OrtException {
    try (OrtCUDAProviderOptions cuda = new OrtCUDAProviderOptions(device.index())) {
      // Batches come in every size, and by default cuDNN times all its convolutions for each new
      // one.
      cuda.add("cudnn_conv_algo_search", "HEURISTIC");
      // By default each graph's arena doubles as it grows, at the cost of the card's other graphs.
      cuda.add("arena_extend_strategy", "kSameAsRequested");
      options.addCUDA(cuda);
    }
  }

  private OnnxTensor feed(String name, Tensor tensor, Map<String, ByteBuffer> buffers)
      throws OrtException {
    boolean indices = indexInputs.contains(name);
    int bytes = Math.multiplyExact(tensor.data().length, indices ? Long.BYTES : Float.BYTES);
    ByteBuffer buffer = buffers.get(name);
    if (buffer == null || buffer.capacity() < bytes) {
      buffer = ByteBuffer.allocateDirect(Math.max(bytes, Integer.highestOneBit(bytes - 1) << 1));
      buffers.put(name, buffer);
    }
    ByteBuffer view = buffer.slice(0, bytes).order(ByteOrder.nativeOrder());
    long[] shape = Arrays.stream(tensor.shape()).asLongStream().toArray();
    if (!indices) {
      return OnnxTensor.createTensor(
          ENVIRONMENT, view.asFloatBuffer().put(0, tensor.data()), shape);
    }
    LongBuffer longs = view.asLongBuffer();
    for (float index : tensor.data()) {
      longs.put((long) index);
    }
    return OnnxTensor.createTensor(ENVIRONMENT, longs.flip(), shape);
  }

  private static Tensor copy(OnnxTensor output) {
    int[] shape = Arrays.stream(output.getInfo().getShape()).mapToInt(Math::toIntExact).toArray();
    return new Tensor(shape, output.getFloatBuffer().array());
  }

  private static Jepa4jException noGpu(Device device, OrtException cause) {
    return UNAVAILABLE
        .because(
            "%s cannot be used (%s). It needs a build with -Pcuda, an NVIDIA driver, CUDA 12 and"
                + " cuDNN 9; or use the CPU.",
            device, String.valueOf(cause.getMessage()).strip())
        .withFlag("--device cpu")
        .from(cause);
  }

  private static OrtEnvironment environment() {
    OrtEnvironment environment =
        OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL, "jepa4j");
    try {
      environment.setTelemetry(false);
    } catch (OrtException e) {
      throw new IllegalStateException("ONNX Runtime's telemetry could not be switched off", e);
    }
    return environment;
  }
}
