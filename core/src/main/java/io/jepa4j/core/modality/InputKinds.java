package io.jepa4j.core.modality;

import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.TreeMap;

/** The modalities on the class path. */
public final class InputKinds {
  public static final List<InputKind> ALL =
      ServiceLoader.load(InputKind.class, InputKind.class.getClassLoader()).stream()
          .map(ServiceLoader.Provider::get)
          .toList();

  private InputKinds() {}

  /** The request keys of every modality, in alphabetical order. */
  public static Map<String, InputKind.Encoding> requestKeys() {
    Map<String, InputKind.Encoding> keys = new TreeMap<>();
    ALL.forEach(kind -> keys.putAll(kind.requestKeys()));
    return keys;
  }

  /** Whether a file starts with the signature of any modality's binary format. */
  public static boolean recognises(byte[] start) {
    return ALL.stream().anyMatch(kind -> kind.recognises(start));
  }

  /** Whether a file's name has the extension of any modality's binary format. */
  public static boolean suggestedBy(String fileName) {
    return ALL.stream().anyMatch(kind -> kind.suggestedBy(fileName));
  }
}
