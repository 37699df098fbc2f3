package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.admission.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** A request's body, recognised by its content as JSON, multipart or one file. */
public final class Payload {
  static final String INPUTS = "inputs";

  /** Room for a multipart body's options, beside its inputs. */
  private static final int MAX_FORM_FIELDS = 100;

  private enum Form {
    MULTIPART,
    JSON,
    FILE
  }

  private final String contentType;
  private final Options options;
  private final Limits limits;
  private final JsonBodies jsonBodies;
  private final Form form;
  private final List<Input> files = new ArrayList<>();
  private byte[] unread;
  private final long jsonBytes;
  private int parts;
  private boolean list;
  private JsonNode json = Json.MAPPER.missingNode();
  private List<Input> inputs = List.of();

  /** Only recognises the body. Once there is the {@link #memoryToRead}, {@link #read} it. */
  Payload(byte[] body, String contentType, Options options, Limits limits, JsonBodies jsonBodies) {
    this.contentType = contentType;
    this.options = options;
    this.limits = limits;
    this.jsonBodies = jsonBodies;
    unread = body;
    form =
        Multipart.holds(contentType, body)
            ? Form.MULTIPART
            : body.length > 0 && jsonBodies.holds(contentType, body) ? Form.JSON : Form.FILE;
    jsonBytes = form == Form.JSON ? jsonBodies.memoryFor(body) : 0;
  }

  /** The heap that reading the body takes, beyond one copy of it. */
  long memoryToRead() {
    return switch (form) {
      case MULTIPART -> unread.length;
      case JSON -> jsonBytes - unread.length;
      case FILE -> 0;
    };
  }

  /** The heap that the JSON takes as a tree; 0 for another body. */
  long jsonBytes() {
    return jsonBytes;
  }

  /** Reads the body, adding the options that it holds to those of the query string. */
  Payload read() {
    if (form == Form.MULTIPART) {
      Multipart.split(contentType, unread, this::readPart);
    } else if (form == Form.JSON) {
      json = jsonBodies.read(unread);
      // Hugging Face's clients put their options in "parameters".
      for (JsonNode holder : List.of(json.path("parameters"), json)) {
        holder.forEachEntry(options::put);
      }
    } else if (unread.length > 0 || contentType.matches("(image|video)/.*")) {
      files.add(new Input(INPUTS + "[0]", "", unread));
    }
    unread = new byte[0];
    list = files.size() > 1 || (json.path(INPUTS).isArray() && !Input.isTokens(json.get(INPUTS)));
    return this;
  }

  /** Lets go of the JSON, which may be many times the size of the inputs that were in it. */
  void discardJson() {
    json = Json.MAPPER.missingNode();
    options.discard();
  }

  /** Whether the caller sent a list, even of one, rather than one input. */
  public boolean isList() {
    return list;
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

  private void readPart(Multipart.Part part) {
    if (++parts > limits.inputs() + MAX_FORM_FIELDS) {
      throw TOO_LARGE.because(
          "over %d inputs, which is the limit per request. Send them in parts, or raise"
              + " --max-inputs.",
          limits.inputs());
    }
    if (part.fileName().isEmpty() && options.isOption(part.name())) {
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
