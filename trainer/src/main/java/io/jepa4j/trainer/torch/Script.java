package io.jepa4j.trainer.torch;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Lines of TorchScript whose last is the result, and their arguments, which they name with a dollar
 * sign:
 *
 * <pre>
 * {@code torch.script("torch.softmax($scores / $heat, 1)").with("scores", x).with("heat", 0.5).run()}
 * </pre>
 *
 * <p>Tensors, lists of tensors and doubles are passed at run time. Integers, arrays of them and
 * strings become part of the source, which is compiled once per distinct text. {@code $float32} and
 * {@code $int64} are always known.
 *
 * <p>TorchScript drops a change to a list's tensors as dead code, unless the result depends on that
 * list. Give such a list a name, and return one of its elements.
 */
public final class Script {
  private static final Pattern ARGUMENT = Pattern.compile("\\$(\\w+)");

  private final Torch torch;
  private final String source;
  private final NDList tensors = new NDList();
  private final Map<String, String> expressions = new HashMap<>();

  Script(Torch torch, String source) {
    this.torch = torch;
    this.source = source;
    with("float32", Torch.FLOAT32).with("int64", Torch.INT64);
  }

  public Script with(String name, Object value) {
    expressions.put(name, bind(value));
    return this;
  }

  /** Runs a script that ends in a tensor. */
  public NDArray run() {
    return runForList().get(0);
  }

  /** Runs a script that ends in a list of tensors. */
  public List<NDArray> runForList() {
    return torch.run(
        ARGUMENT
            .matcher(source)
            .replaceAll(name -> requireNonNull(expressions.get(name.group(1)), name.group(1))),
        tensors);
  }

  private String bind(Object value) {
    if (value instanceof NDArray tensor) {
      tensors.add(tensor);
      return "t" + (tensors.size() - 1);
    }
    if (value instanceof List<?> list) {
      return list.stream().map(this::bind).collect(Collectors.joining(", ", "[", "]"));
    }
    if (value instanceof Double number) {
      return "float(" + bind(torch.scalar(number)) + ")";
    }
    return value instanceof int[] sizes ? Arrays.toString(sizes) : value.toString();
  }
}
