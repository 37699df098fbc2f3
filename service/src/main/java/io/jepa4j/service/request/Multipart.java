package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.modality.InputKinds;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.resteasy.reactive.common.headers.HeaderUtil;
import org.jboss.resteasy.reactive.common.util.CaseInsensitiveMap;
import org.jboss.resteasy.reactive.server.core.multipart.MultipartParser;

/**
 * Splits a multipart body in memory, keeping the order of its parts. No file name is ever used as a
 * path.
 */
final class Multipart implements MultipartParser.PartHandler {
  private static final int MAX_BOUNDARY = 72;

  /** A part; a plain form field has no file name. */
  record Part(String name, String fileName, byte[] content) {}

  private final List<Part> parts = new ArrayList<>();
  private final ByteArrayOutputStream content = new ByteArrayOutputStream();
  private String disposition = "";

  private Multipart() {}

  /** Whether a body says that it is multipart, and is not an image or a video all the same. */
  static boolean holds(String contentType, byte[] body) {
    return contentType.toLowerCase(Locale.ROOT).startsWith("multipart/")
        && !InputKinds.recognises(body);
  }

  static List<Part> split(String contentType, byte[] body) {
    Multipart handler = new Multipart();
    try {
      String boundary = HeaderUtil.extractQuotedValueFromHeader(contentType, "boundary");
      if (boundary == null || boundary.isEmpty() || boundary.length() > MAX_BOUNDARY) {
        throw new IOException("its Content-Type names no usable boundary");
      }
      MultipartParser.ParseState parser =
          MultipartParser.beginParse(handler, boundary.getBytes(ISO_8859_1), "UTF-8");
      parser.parse(ByteBuffer.wrap(body));
      if (!parser.isComplete()) {
        throw new IOException("it does not end with its boundary");
      }
    } catch (IOException | RuntimeException e) {
      throw INVALID
          .because(
              "the multipart body cannot be read (%s). Let the HTTP client write the header and the"
                  + " body.",
              e.getMessage())
          .from(e);
    }
    return handler.parts;
  }

  @Override
  public void beginPart(CaseInsensitiveMap<String> headers) {
    disposition = requireNonNullElse(headers.getFirst("Content-Disposition"), "");
    content.reset();
  }

  @Override
  public void data(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.get(bytes);
    content.writeBytes(bytes);
  }

  @Override
  public void endPart() {
    parts.add(new Part(attribute("name"), attribute("filename"), content.toByteArray()));
  }

  private String attribute(String name) {
    Matcher value =
        Pattern.compile("(?i);\\s*" + name + "=(?:\"([^\"]*)\"|([^;]*))").matcher(disposition);
    return value.find() ? requireNonNullElse(value.group(1), value.group(2)) : "";
  }
}
