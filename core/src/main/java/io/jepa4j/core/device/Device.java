package io.jepa4j.core.device;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A request for a processor: {@code auto}, {@code cpu} or {@code cuda:N}. */
public record Device(Type type, int index) {
  /** The first GPU if one can be used, else the CPU. */
  public static final Device AUTO = new Device(Type.AUTO, 0);

  public static final Device CPU = new Device(Type.CPU, 0);

  private static final Pattern CUDA = Pattern.compile("cuda(?::(\\d{1,3}))?");

  /** The kinds of processor. */
  public enum Type {
    AUTO,
    CPU,
    CUDA
  }

  public static Device cuda(int index) {
    return new Device(Type.CUDA, index);
  }

  /** Reads {@code auto}, {@code cpu}, {@code cuda} or {@code cuda:N}. */
  public static Device parse(String text) {
    String name = text.strip().toLowerCase(Locale.ROOT);
    Matcher cuda = CUDA.matcher(name);
    if (cuda.matches()) {
      return cuda(cuda.group(1) == null ? 0 : Integer.parseInt(cuda.group(1)));
    }
    return switch (name) {
      case "auto" -> AUTO;
      case "cpu" -> CPU;
      default -> throw INVALID.because("unknown device \"%s\". Give auto, cpu or cuda:N.", text);
    };
  }

  @Override
  public String toString() {
    return type == Type.CUDA ? "cuda:" + index : type.name().toLowerCase(Locale.ROOT);
  }
}
