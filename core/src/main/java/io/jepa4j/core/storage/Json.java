package io.jepa4j.core.storage;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.modality.InputKinds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The JSON dialect of stored files and replies: snake_case keys, lower-case enums, no nulls. */
public final class Json {
  public static final ObjectMapper MAPPER =
      JsonMapper.builder()
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .enable(com.fasterxml.jackson.databind.cfg.EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
          .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
          .enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .defaultPropertyInclusion(
              JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.ALWAYS))
          .registerSubtypes(
              InputKinds.ALL.stream()
                  .flatMap(kind -> kind.storedTypes().stream())
                  .toArray(NamedType[]::new))
          .build();

  private Json() {}

  /** One line of JSON. */
  public static String write(Object value) {
    return MAPPER.valueToTree(value).toString();
  }

  /** Reads a file that must hold a JSON object. */
  public static JsonNode read(Path file) {
    try {
      JsonNode tree = MAPPER.readTree(Files.readAllBytes(file));
      if (tree.isObject()) {
        return tree;
      }
      throw damaged(file, "no object");
    } catch (JsonProcessingException e) {
      throw damaged(file, e.getOriginalMessage()).from(e);
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }

  private static Jepa4jException damaged(Path file, String reason) {
    return Jepa4jException.Kind.UNREADABLE.because(
        "%s: not the expected JSON (%s). Restore the file or fetch it again.", file, reason);
  }

  /** Reads what was stored in a folder, so that an {@link Attachment} finds its file. */
  public static com.fasterxml.jackson.databind.ObjectReader readerIn(Path folder) {
    return MAPPER.reader(
        new com.fasterxml.jackson.databind.InjectableValues.Std().addValue(Path.class, folder));
  }
}
