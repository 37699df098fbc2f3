package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.util.JsonParserDelegate;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.service.admission.Limits;
import java.io.IOException;
import java.util.regex.Pattern;

/** Recognises, measures and reads the bodies that are JSON, within the limits. */
final class JsonBodies {
  private static final Pattern START =
      Pattern.compile("(\\xEF\\xBB\\xBF)?\\s*([{\"]|\\[(?!playlist])|null\\s*$|$)|\\xFF\\xFE\\{");
  private static final int LARGE_BYTES = 1 << 20;

  private final Limits limits;
  private final ObjectMapper mapper;

  JsonBodies(Limits limits) {
    this.limits = limits;
    StreamReadConstraints constraints =
        StreamReadConstraints.builder()
            .maxStringLength(limits.bodyBytes())
            .maxNestingDepth(limits.jsonDepth())
            .maxTokenCount(limits.jsonValues())
            .build();
    mapper =
        JsonMapper.builder(
                JsonFactory.builder()
                    .streamReadConstraints(constraints)
                    .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
                    .build())
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
            // Python writes NaN bare. Reading it lets the error name the item, not a byte offset.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();
  }

  /**
   * A text file may well start with a quote or a bracket, or hold lines of JSON. It is a file
   * unless the header says otherwise.
   */
  boolean holds(String contentType, byte[] body) {
    boolean startsSo =
        START.matcher(new String(body, 0, Math.min(body.length, 256), ISO_8859_1)).lookingAt();
    if (contentType.contains("json") && !contentType.matches(".*(ndjson|jsonl).*")) {
      return startsSo || !InputKinds.recognises(body);
    }
    if (!startsSo) {
      return false;
    }
    boolean object = false;
    try (JsonParser parser = mapper.createParser(body)) {
      object = parser.nextToken() == JsonToken.START_OBJECT;
      JsonToken second = parser.skipChildren().nextToken();
      return object
          ? second != JsonToken.START_OBJECT
          : second == null && !contentType.startsWith("text/");
    } catch (IOException notJson) {
      // A broken object is a broken request, and gets that error.
      return object || notJson instanceof StreamConstraintsException;
    }
  }

  /**
   * About the most heap that a body's tree and its inputs take while they are made. Each bracket,
   * colon and comma stands for the objects that Jackson makes there.
   */
  long memoryFor(byte[] body) {
    long nodes = 0;
    long values = 0;
    long strings = 0;
    long buffers = 0;
    for (int at = 0; at < body.length; at++) {
      if (body[at] == '"') {
        int start = at;
        int copies = 0;
        for (at++; at < body.length && body[at] != '"'; at++) {
          boolean escape = body[at] == '\\' && ++at < body.length;
          if (escape || (at < body.length && body[at] < ' ')) {
            // Jackson's buffers for it are twice as large once a character may need two bytes.
            copies = Math.max(copies, escape && body[at] != 'u' ? 2 : 5);
          }
        }
        nodes += 48;
        strings += (at - start) * (copies > 2 ? 2L : 1L);
        buffers = Math.max(buffers, (long) copies * (at - start));
      } else if (body[at] == ',' || body[at] == ':') {
        nodes += body[at] == ',' ? 30 : 48;
        values++;
      } else if (body[at] == '[' || body[at] == '{') {
        nodes += body[at] == '[' ? 104 : 160;
        values++;
      }
      if (values > limits.jsonValues()) {
        throw overLimit();
      }
    }
    return body.length + nodes + strings + buffers;
  }

  ObjectNode read(byte[] body) {
    JsonNode root;
    try (JsonParser parser = mapper.createParser(body)) {
      root = mapper.readTree(body.length < LARGE_BYTES ? parser : new PlainStrings(parser, body));
    } catch (StreamConstraintsException e) {
      throw overLimit().from(e);
    } catch (IOException e) {
      String where =
          e instanceof JsonProcessingException at && at.getLocation() != null
              ? " at " + at.getLocation().offsetDescription()
              : "";
      throw INVALID
          .because(
              "the body is not valid JSON%s. Send an object such as {\"inputs\": BASE64}.", where)
          .from(e);
    }
    if (root instanceof ObjectNode object) {
      return object;
    }
    throw INVALID.because("the body is not a JSON object. Send one such as {\"inputs\": BASE64}.");
  }

  private Jepa4jException overLimit() {
    return TOO_LARGE.because(
        "the JSON is nested too deeply (over %d levels), or has over %,d values, or a very long key"
            + " or number. Send less at once, or raise --max-json-depth or --max-json-values.",
        limits.jsonDepth(), limits.jsonValues());
  }

  /**
   * Copies a string of plain ASCII, such as base64, straight from the body. Jackson's own way takes
   * four times its size.
   */
  private static final class PlainStrings extends JsonParserDelegate {
    private final byte[] body;

    PlainStrings(JsonParser parser, byte[] body) {
      super(parser);
      this.body = body;
    }

    @Override
    public String getText() throws IOException {
      // A body in UTF-16 has no byte offsets.
      int quote = (int) currentTokenLocation().getByteOffset();
      if (currentToken() == JsonToken.VALUE_STRING && quote >= 0) {
        for (int at = quote + 1; at < body.length && body[at] >= ' ' && body[at] != '\\'; at++) {
          if (body[at] == '"') {
            return new String(body, quote + 1, at - quote - 1, ISO_8859_1);
          }
        }
      }
      return super.getText();
    }
  }
}
