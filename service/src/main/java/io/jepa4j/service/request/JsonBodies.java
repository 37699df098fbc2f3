package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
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
import io.jepa4j.core.modality.InputKind;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.service.admission.Limits;
import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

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
    } catch (StreamConstraintsException e) {
      throw overLimit().from(e);
    } catch (IOException notJson) {
      // A broken object is a broken request, and gets that error.
      return object;
    }
  }

  /**
   * About the most heap that a body's tree and its inputs take while they are made. Each bracket,
   * colon and comma stands for the objects that Jackson makes there.
   */
  long memoryFor(byte[] body) {
    long nodes = 0;
    long tokens = 0;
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
        tokens++;
        strings += (at - start) * (copies > 2 ? 2L : 1L);
        buffers = Math.max(buffers, (long) copies * (at - start));
      } else if (body[at] == ',' || body[at] == ':') {
        nodes += body[at] == ',' ? 30 : 48;
      } else if (body[at] == '[' || body[at] == '{') {
        nodes += body[at] == '[' ? 104 : 160;
        tokens += 2;
      } else if (at > 0
          && body[at - 1] != 0
          && isInLiteral(body[at])
          && !isInLiteral(body[at - 1])) {
        tokens++;
      }
    }
    // Jackson would find out only after building the tree. It still does for numbers in UTF-16.
    if (tokens > limits.jsonValues()) {
      throw overLimit();
    }
    return body.length + nodes + strings + buffers;
  }

  ObjectNode read(byte[] body) {
    JsonNode root;
    try (JsonParser parser = mapper.createParser(body)) {
      root = mapper.readTree(body.length < LARGE_BYTES ? parser : new CopyingParser(parser, body));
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

  /** Whether a byte may be part of a number, true, false or null. */
  private static boolean isInLiteral(byte letter) {
    return letter > ' '
        && letter != ','
        && letter != ':'
        && letter != '"'
        && letter != '['
        && letter != ']'
        && letter != '{'
        && letter != '}';
  }

  private Jepa4jException overLimit() {
    return TOO_LARGE.because(
        "the JSON is nested too deeply (over %d levels), or has over %,d values, or a very long key"
            + " or number. Send less at once, or raise --max-json-depth or --max-json-values.",
        limits.jsonDepth(), limits.jsonValues());
  }

  /**
   * Copies two kinds of value straight from the body. One is a string of plain ASCII, such as
   * base64, for which Jackson takes four times its size. The other is an input that is a list of
   * numbers: it comes as the string of its JSON, which is what its reader gets in any case.
   */
  private static final class CopyingParser extends JsonParserDelegate {
    private static final Pattern INPUT = Pattern.compile("/inputs(?:/\\d+)?/(\\w+)");
    private static final Pattern NUMBERS = Pattern.compile("[\\[\\s]++[-\\d]");

    private final byte[] body;
    private @Nullable String numbers;

    CopyingParser(JsonParser parser, byte[] body) {
      super(parser);
      this.body = body;
    }

    @Override
    public @Nullable JsonToken nextToken() throws IOException {
      JsonToken token = super.nextToken();
      numbers = null;
      if (token != JsonToken.START_ARRAY || !startsNumbersOfInput()) {
        return token;
      }
      int start = offset();
      delegate.skipChildren();
      numbers = new String(body, start, offset() + 1 - start, UTF_8);
      return JsonToken.VALUE_STRING;
    }

    @Override
    public String getText() throws IOException {
      if (numbers != null) {
        return numbers;
      }
      int quote = offset();
      if (currentToken() == JsonToken.VALUE_STRING && quote >= 0) {
        for (int at = quote + 1; at < body.length && body[at] >= ' ' && body[at] != '\\'; at++) {
          if (body[at] == '"') {
            return new String(body, quote + 1, at - quote - 1, ISO_8859_1);
          }
        }
      }
      return super.getText();
    }

    private boolean startsNumbersOfInput() {
      JsonStreamContext holder = getParsingContext().getParent();
      if (!holder.inObject() || holder.getNestingDepth() > 3 || offset() < 0) {
        return false;
      }
      Matcher input = INPUT.matcher(holder.pathAsPointer().toString());
      String start = new String(body, offset(), Math.min(256, body.length - offset()), ISO_8859_1);
      return input.matches()
          && Input.KEYS.get(input.group(1)) == InputKind.Encoding.JSON
          && NUMBERS.matcher(start).lookingAt();
    }

    /** Where the current token starts; -1 in a body in UTF-16. */
    private int offset() {
      return (int) currentTokenLocation().getByteOffset();
    }
  }
}
