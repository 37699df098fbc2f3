package io.jepa4j.core.modality;

import com.fasterxml.jackson.databind.jsontype.NamedType;
import java.util.List;
import java.util.Map;

/** One modality's entry in {@code META-INF/services}: how its inputs arrive, and what it stores. */
public interface InputKind {
  /** How many of a file's first bytes {@link #recognises} needs. */
  int SIGNATURE_BYTES = 400;

  /** How the value of a key in a JSON request holds an input. */
  enum Encoding {
    /** A file, as base64 or a data URI. */
    BASE64,
    /** A string. */
    TEXT,
    /** A string, an array or an object, which is read as a file of that content would be. */
    JSON
  }

  /** What messages call one input, such as "an image or a video". */
  String description();

  /** The keys under which a JSON request may give an input, such as {@code image}. */
  Map<String, Encoding> requestKeys();

  /** Its preprocessing, stems and heads, each under the name that manifests give its type. */
  List<NamedType> storedTypes();

  /** Whether a file starts with the signature of one of its binary formats. */
  default boolean recognises(byte[] start) {
    return false;
  }

  /** Whether a file's name has the extension of one of its binary formats. */
  default boolean suggestedBy(String fileName) {
    return false;
  }
}
