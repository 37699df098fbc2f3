package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.TextNode;
import io.jepa4j.core.modality.InputKinds;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.admission.Limits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A request's body, recognised by its content as JSON, multipart or one file. */
public final class Payload {
  static final String INPUTS = "inputs";

  private static final Pattern JSON_START =
      Pattern.compile("(\\xEF\\xBB\\xBF)?\\s*([{\"]|\\[(?!playlist])|null\\s*$|$)|\\xFF\\xFE\\{");

  private final Limits limits;
  private final Options options;
  private final List<Input> files = new ArrayList<>();
  private JsonNode json = Json.MAPPER.missingNode();
  private List<Input> inputs = List.of();

  /** Reads a body, adding the options that it holds to those of the query string. */
  Payload(byte[] body, String contentType, Options options, Limits limits, ObjectMapper mapper) {
    this.limits = limits;
    this.options = options;
    if (Multipart.holds(contentType, body)) {
      Multipart.split(contentType, body, this::readPart);
    } else if (body.length > 0 && isJson(body, contentType, mapper)) {
      readJson(body, mapper);
    } else if (body.length > 0 || contentType.matches("(image|video)/.*")) {
      files.add(new Input(INPUTS + "[0]", "", body));
    }
    options.refuseMisspelt();
  }

  /** A parser whose longest string is the largest body. */
  static ObjectMapper mapper(Limits limits) {
    StreamReadConstraints constraints =
        StreamReadConstraints.builder()
            .maxStringLength(limits.bodyBytes())
            .maxNestingDepth(limits.jsonDepth())
            .maxTokenCount(limits.jsonValues())
            .build();
    return JsonMapper.builder(
            JsonFactory.builder()
                .streamReadConstraints(constraints)
                .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
                .build())
        .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
        .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
        // Python writes NaN bare. Reading it lets the error name the item instead of a byte offset.
        .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
        .build();
  }

  /** Whether the caller sent a list, even of one, rather than one input. */
  public boolean isList() {
    return files.size() > 1 || (json.path(INPUTS).isArray() && !Input.isTokens(json.get(INPUTS)));
  }

  /** The files, or what the JSON has under {@code inputs}. They are decoded once. */
  public synchronized List<Input> inputs() {
    if (inputs.isEmpty()) {
      inputs = inputs(INPUTS);
    }
    return inputs;
  }

  /** The files, or what the JSON has under this key. */
  public List<Input> inputs(String key) {
    if (!key.equals(INPUTS) && json.isObject() && !json.hasNonNull(key)) {
      throw INVALID.because(
          "\"%s\" is missing. Give a text or a data URI, or a list of them.", key);
    }
    return withinLimit(json.hasNonNull(key) ? items(key, json.get(key)) : files);
  }

  /** The body as a JSON object, or a missing node if it is not JSON. */
  public JsonNode json() {
    return json;
  }

  /** For routes that take no file. */
  public void requireJsonOrNothing() {
    if (!files.isEmpty()) {
      throw INVALID.because("the body is not JSON. Send a JSON object.");
    }
  }

  /** A source followed by its candidates. Of files, the first is the source. */
  public List<Input> sourceAndCandidates() {
    List<Input> inputs = new ArrayList<>(files);
    JsonNode pair = json.path(INPUTS);
    String source = pair.has("source_sentence") ? "source_sentence" : "source";
    String candidates = pair.has("sentences") ? "sentences" : "candidates";
    if (pair.has(source) && pair.has(candidates)) {
      inputs.add(Input.of(INPUTS + "." + source, pair.get(source)));
      inputs.addAll(items(INPUTS + "." + candidates, pair.get(candidates)));
    }
    if (inputs.size() < 2) {
      throw INVALID.because(
          "there is nothing to compare. Send {\"inputs\": {\"source\": ITEM, \"candidates\":"
              + " [ITEM]}}, or two or more files.");
    }
    return withinLimit(inputs);
  }

  /**
   * A text file may well start with a quote or a bracket, or hold lines of JSON. It is a file
   * unless the header says otherwise.
   */
  private static boolean isJson(byte[] body, String contentType, ObjectMapper mapper) {
    boolean startsSo =
        JSON_START.matcher(new String(body, 0, Math.min(body.length, 256), ISO_8859_1)).lookingAt();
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

  private void readJson(byte[] body, ObjectMapper mapper) {
    JsonNode root;
    try {
      root = mapper.readTree(body);
    } catch (StreamConstraintsException e) {
      throw TOO_LARGE
          .because(
              "the JSON is nested too deeply (over %d levels), or has over %,d values, or a very"
                  + " long key or number. Send less at once, or raise --max-json-depth or"
                  + " --max-json-values.",
              limits.jsonDepth(), limits.jsonValues())
          .from(e);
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
    if (!root.isObject()) {
      throw INVALID.because(
          "the body is not a JSON object. Send one such as {\"inputs\": BASE64}.");
    }
    json = root;
    // Hugging Face's clients put their options in "parameters".
    for (JsonNode holder : List.of(root.path("parameters"), root)) {
      holder.properties().stream()
          .filter(field -> !field.getKey().equals(INPUTS))
          .forEach(field -> options.put(field.getKey(), field.getValue()));
    }
  }

  private void readPart(Multipart.Part part) {
    if (part.fileName().isEmpty() && options.knows(part.name())) {
      options.put(part.name(), TextNode.valueOf(new String(part.content(), UTF_8)));
    } else {
      String name = part.fileName().isEmpty() ? part.name() : part.fileName();
      String place = String.format(Locale.ROOT, "%s[%d] (%.200s)", INPUTS, files.size(), name);
      files.add(new Input(place, part.fileName(), part.content()));
    }
  }

  private List<Input> items(String place, JsonNode node) {
    if (!node.isArray() || Input.isTokens(node)) {
      return List.of(Input.of(place + "[0]", node));
    }
    checkCount(node.size());
    return IntStream.range(0, node.size())
        .mapToObj(i -> Input.of(place + "[" + i + "]", node.get(i)))
        .toList();
  }

  private List<Input> withinLimit(List<Input> inputs) {
    checkCount(inputs.size());
    return inputs;
  }

  /** Refuses none, and more than a request may hold. */
  public void checkCount(int count) {
    if (count == 0) {
      throw INVALID.because(
          "there are no inputs. Send a file, or JSON such as {\"inputs\": BASE64}.");
    }
    if (count > limits.inputs()) {
      throw TOO_LARGE.because(
          "%d inputs, and the limit is %d per request. Send them in parts, or raise --max-inputs.",
          count, limits.inputs());
    }
  }
}
