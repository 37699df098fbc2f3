package io.jepa4j.export.pickle;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A file written by {@code torch.save}. Opening reads its table of contents alone; a tensor is read
 * when it is asked for, so an optimiser's state costs nothing.
 */
public final class TorchFile {
  private final Path file;
  private final Container container;

  private TorchFile(Path file, Container container) {
    this.file = file;
    this.container = container;
  }

  /** Whether a file starts as a zip or as a pickle does. */
  public static boolean startsLikeOne(byte[] start) {
    return start.length >= 4
        && ((start[0] == 'P' && start[1] == 'K' && start[2] == 3)
            || (start[0] == (byte) 0x80 && start[1] >= 2 && start[1] <= 5));
  }

  public static TorchFile open(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return new TorchFile(
          file, in.read() == 'P' ? new ZipContainer(file) : new LegacyContainer(file));
    } catch (FileSystemException e) {
      throw Jepa4jException.of(file, e);
    } catch (TorchObjects.Foreign e) {
      throw UNREADABLE
          .because(
              "%s: it names the Python object %s, and only tensors and plain containers are read."
                  + " Save the state dicts alone.",
              file, e.getMessage())
          .from(e);
    } catch (IOException e) {
      throw damaged(file, e);
    }
  }

  /**
   * The floating-point tensors of the dict at a path of keys and list indices, or nothing if there
   * are none. Wrappers' prefixes, {@code module.} and {@code backbone.}, are taken off their names.
   */
  public Optional<Weights> stateDict(String... path) {
    Object node = container.root();
    for (String step : path) {
      if (node instanceof Map<?, ?> map) {
        node = map.get(step);
      } else {
        node =
            node instanceof List<?> list && step.equals("0") && !list.isEmpty()
                ? list.get(0)
                : null;
      }
    }
    Map<String, TorchObjects.View> views = new HashMap<>();
    Map<String, int[]> shapes = new LinkedHashMap<>();
    if (node instanceof Map<?, ?> dict) {
      dict.forEach(
          (key, value) -> {
            if (value instanceof TorchObjects.View view && view.storage().format() != null) {
              String name =
                  key.toString()
                      .replaceFirst(
                          "^(_orig_mod\\.)?(module\\.)?(_orig_mod\\.)?(backbone\\.)?", "");
              requireStored(name, view.storage());
              views.put(name, view);
              shapes.put(name, view.shape());
            }
          });
    }
    return views.isEmpty()
        ? Optional.empty()
        : Optional.of(Weights.of(shapes, name -> read(requireNonNull(views.get(name), name))));
  }

  private void requireStored(String name, TorchObjects.Storage storage) {
    if (container.length(storage.key()) < storage.count() * storage.elementBytes()) {
      throw damaged(file, new EOFException("the bytes of " + name + " are missing"));
    }
  }

  private Tensor read(TorchObjects.View view) {
    try {
      TorchObjects.Storage storage = view.storage();
      float[] span =
          container.read(
              storage.key(), requireNonNull(storage.format()), view.offset(), (int) view.span());
      boolean contiguous = Arrays.equals(view.strides(), Strides.of(view.shape()));
      return contiguous
          ? new Tensor(view.shape(), span)
          : Strides.view(Tensor.of(span, span.length), view.shape(), view.strides(), 0);
    } catch (IOException e) {
      throw damaged(file, e);
    }
  }

  private static Jepa4jException damaged(Path file, IOException cause) {
    return UNREADABLE
        .because(
            "%s: %.300s. Fetch or save the checkpoint again.",
            file, requireNonNullElse(cause.getMessage(), "it is cut off"))
        .from(cause);
  }
}
