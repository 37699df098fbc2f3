package io.jepa4j.trainer.torch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import ai.djl.ndarray.NDManager;
import ai.djl.pytorch.engine.PtNDManager;
import ai.djl.pytorch.engine.PtSymbolBlock;
import ai.djl.pytorch.jni.JniUtils;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Compiles TorchScript functions, once each. DJL can only load TorchScript from an archive, but an
 * archive is a zip of source text, so one can be made in memory without Python.
 */
final class Scripts {
  /** A pickled instance of the class in the source, whose one attribute is {@code training}. */
  private static final String INSTANCE =
      "\u0080\u0002c__torch__\nScript\n)\u0081}(X\u0008\0\0\0training\u0088ub.";

  /** An older version would bring back older operators, such as a GELU without its tanh form. */
  private static final String OPERATOR_VERSION = "10\n";

  private static final String NO_CONSTANTS = "\u0080\u0002).";

  private final PtNDManager owner;
  private final Map<String, PtSymbolBlock> compiled = new HashMap<>();

  Scripts(NDManager owner) {
    this.owner = (PtNDManager) owner;
  }

  /** A function of the tensors {@code t0, t1, …}, which returns the value of its last line. */
  PtSymbolBlock function(String body, int arity) {
    return compiled.computeIfAbsent(body, unused -> compile(body, arity));
  }

  private PtSymbolBlock compile(String body, int arity) {
    List<String> lines = new ArrayList<>(body.strip().lines().toList());
    lines.add("return " + lines.remove(lines.size() - 1));
    String source =
        """
        class Script(Module):
          __parameters__ = []
          __buffers__ = []
          training : bool
          def forward(self: __torch__.Script%s):
        """
                .formatted(
                    IntStream.range(0, arity)
                        .mapToObj(i -> ", t" + i + ": Tensor")
                        .collect(Collectors.joining()))
            + String.join("\n", lines).indent(4);
    Map<String, String> files =
        Map.of(
            "version",
            OPERATOR_VERSION,
            "constants.pkl",
            NO_CONSTANTS,
            "data.pkl",
            INSTANCE,
            "code/__torch__.py",
            source);
    try {
      ByteArrayOutputStream archive = new ByteArrayOutputStream();
      try (ZipOutputStream zip = new ZipOutputStream(archive)) {
        for (Map.Entry<String, String> file : files.entrySet()) {
          zip.putNextEntry(new ZipEntry("script/" + file.getKey()));
          zip.write(file.getValue().getBytes(ISO_8859_1));
        }
      }
      return JniUtils.loadModule(
          owner, new ByteArrayInputStream(archive.toByteArray()), false, false);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
