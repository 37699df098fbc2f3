package io.jepa4j.export.pickle;

import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The Python names that a checkpoint may mention, and the plain values that stand for them. */
final class TorchObjects {
  private static final int MAX_RANK = 8;
  private static final int MAX_ELEMENTS = Integer.MAX_VALUE / 4;

  private static final Map<String, FloatFormat> FLOAT_STORAGES =
      Map.of(
          "torch.DoubleStorage", FloatFormat.F64,
          "torch.FloatStorage", FloatFormat.F32,
          "torch.HalfStorage", FloatFormat.F16,
          "torch.BFloat16Storage", FloatFormat.BF16);
  private static final Map<String, Integer> OTHER_STORAGES =
      Map.of(
          "torch.LongStorage",
          8,
          "torch.IntStorage",
          4,
          "torch.ShortStorage",
          2,
          "torch.CharStorage",
          1,
          "torch.ByteStorage",
          1,
          "torch.BoolStorage",
          1);
  private static final String DICT = "collections.OrderedDict";
  private static final Set<String> TENSORS =
      Set.of("torch._utils._rebuild_tensor", "torch._utils._rebuild_tensor_v2");

  /** Calls whose first argument is all that we want of them. */
  private static final Set<String> WRAPPERS =
      Set.of(
          "torch._utils._rebuild_parameter",
          "torch._utils._rebuild_parameter_with_state",
          "torch.Size");

  /** Plain values that PyTorch's own restricted loader takes too. No weights are kept in them. */
  private static final Pattern IGNORED =
      Pattern.compile(
          "(builtins|__builtin__)\\.(set|frozenset|bytearray|complex)|collections\\.Counter|_codecs\\.encode"
              + "|torch\\.(device|bool|b?float\\d\\d|u?int\\d\\d?)");

  /** A known name. It is never looked up. */
  record Global(String name) {}

  /**
   * A run of numbers, which the container holds under a key. Its format is null if they are
   * integers.
   */
  record Storage(String key, @Nullable FloatFormat format, int elementBytes, long count) {}

  /** A tensor as a window on a storage. The offset and strides count elements. */
  record View(Storage storage, long offset, int[] shape, int[] strides) {
    /** The elements from the first to the last that the view touches. */
    long span() {
      return 1
          + IntStream.range(0, shape.length)
              .mapToLong(axis -> (shape[axis] - 1L) * strides[axis])
              .reduce(0, Math::addExact);
    }
  }

  /** A file that names something outside the closed set. */
  static final class Foreign extends IOException {
    private static final long serialVersionUID = 1L;

    Foreign(String name) {
      super(name.length() > 80 ? name.substring(0, 80) : name);
    }
  }

  private TorchObjects() {}

  static Global global(String module, String member) throws Foreign {
    String name =
        module.length() + member.length() > 200 ? "with an overlong name" : module + "." + member;
    if (name.equals(DICT)
        || IGNORED.matcher(name).matches()
        || TENSORS.contains(name)
        || WRAPPERS.contains(name)
        || FLOAT_STORAGES.containsKey(name)
        || OTHER_STORAGES.containsKey(name)) {
      return new Global(name);
    }
    throw new Foreign(name);
  }

  static Object call(Global callable, List<?> arguments) throws IOException {
    if (callable.name().equals(DICT) && arguments.isEmpty()) {
      return new LinkedHashMap<>();
    }
    if (IGNORED.matcher(callable.name()).matches()) {
      return Unpickler.None.NONE;
    }
    if (WRAPPERS.contains(callable.name())) {
      return arguments.get(0);
    }
    if (!TENSORS.contains(callable.name())) {
      throw new IOException("its pickle calls " + callable.name() + " in an unknown way");
    }
    View view =
        new View(
            (Storage) arguments.get(0),
            (Long) arguments.get(1),
            sizes(arguments.get(2)),
            sizes(arguments.get(3)));
    long count = Tensor.count(view.shape());
    if (count == 0) {
      return Unpickler.None.NONE;
    }
    long available = view.storage().count();
    if (view.strides().length != view.shape().length
        || view.offset() < 0
        || view.span() > available - view.offset()) {
      throw new IOException("a tensor lies outside its storage");
    }
    // With a stride of 0, a few bytes could stand for any number of elements. No weight is like
    // that.
    return count > view.span() || view.span() > MAX_ELEMENTS ? Unpickler.None.NONE : view;
  }

  /** Reads the tuple ("storage", class, key, device, count). */
  static Storage storage(List<?> id) throws IOException {
    String type = ((Global) id.get(1)).name();
    FloatFormat format = FLOAT_STORAGES.get(type);
    int bytes = format == null ? OTHER_STORAGES.getOrDefault(type, 0) : format.bytes();
    long count = (Long) id.get(4);
    if (bytes == 0 || count < 0 || count > 1L << 50) {
      throw new IOException("a storage is malformed");
    }
    return new Storage((String) id.get(2), format, bytes, count);
  }

  private static int[] sizes(Object tuple) throws IOException {
    List<?> items = (List<?>) tuple;
    if (items.size() > MAX_RANK || items.stream().anyMatch(item -> (Long) item < 0)) {
      throw new IOException("a tensor's shape is malformed");
    }
    return items.stream().mapToInt(item -> Math.toIntExact((Long) item)).toArray();
  }
}
