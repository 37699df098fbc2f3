package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.modality.InputKinds;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.james.mime4j.MimeException;
import org.apache.james.mime4j.stream.EntityState;
import org.apache.james.mime4j.stream.MimeConfig;
import org.apache.james.mime4j.stream.MimeTokenStream;
import org.apache.james.mime4j.stream.RecursionMode;

/**
 * Splits a multipart body in memory, keeping the order of its parts. No file name is ever used as a
 * path.
 */
final class Multipart {
  private static final int MAX_BOUNDARY = 72;
  private static final MimeConfig CONFIG =
      MimeConfig.custom().setStrictParsing(true).setMaxLineLen(-1).setMaxContentLen(-1).build();

  /** A part; a plain form field has no file name. */
  record Part(String name, String fileName, byte[] content) {}

  private Multipart() {}

  /** Whether a body says that it is multipart, and is not a file of a known format all the same. */
  static boolean holds(String contentType, byte[] body) {
    return contentType.toLowerCase(Locale.ROOT).startsWith("multipart/")
        && !InputKinds.recognises(body);
  }

  static void split(String contentType, byte[] body, Consumer<Part> each) {
    MimeTokenStream tokens = new MimeTokenStream(CONFIG);
    tokens.parseHeadless(new ByteArrayInputStream(body), contentType);
    try {
      if (tokens.getState() != EntityState.T_START_MULTIPART
          || tokens.getBodyDescriptor().getBoundary().length() > MAX_BOUNDARY) {
        throw new IOException("its Content-Type names no usable boundary");
      }
      tokens.setRecursionMode(RecursionMode.M_FLAT);
      String disposition = "";
      while (tokens.next() != EntityState.T_END_OF_STREAM) {
        if (tokens.getState() == EntityState.T_FIELD
            && tokens.getField().getName().equalsIgnoreCase("Content-Disposition")) {
          disposition = new String(tokens.getField().getRaw().toByteArray(), UTF_8);
        } else if (tokens.getState() == EntityState.T_BODY) {
          byte[] content = tokens.getDecodedInputStream().readAllBytes();
          each.accept(
              new Part(
                  attribute(disposition, "name"), attribute(disposition, "filename"), content));
          disposition = "";
        }
      }
    } catch (IOException | MimeException e) {
      throw INVALID
          .because(
              "the multipart body cannot be read (%.200s). Let the HTTP client write the header and"
                  + " the body.",
              e.getMessage())
          .from(e);
    }
  }

  private static String attribute(String disposition, String name) {
    Matcher value =
        Pattern.compile("(?i);\\s*" + name + "=(?:\"([^\"]*)\"|([^;]*))").matcher(disposition);
    return value.find() ? requireNonNullElse(value.group(1), value.group(2)) : "";
  }
}
