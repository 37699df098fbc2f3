package io.jepa4j.service.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.storage.Json;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Draws metadata and filters whose values lie close together, and decides what matches with {@link
 * BigDecimal} and {@link Instant}. It knows each value before spelling it, so it shares no parser
 * with the stores.
 */
final class FilterOracle {
  private static final List<String> FIELDS = List.of("one", "list", "nested.list");
  private static final Map<String, IntPredicate> OPERATORS =
      Map.of("gt", c -> c > 0, "gte", c -> c >= 0, "lt", c -> c < 0, "lte", c -> c <= 0);
  private static final BigInteger MAX_DOUBLE = new BigDecimal(Double.MAX_VALUE).toBigInteger();
  private static final List<BigInteger> INTEGERS =
      List.of(
          BigInteger.ZERO,
          BigInteger.TWO.pow(53),
          new BigInteger("1700000000123456789"),
          BigInteger.TWO.pow(63),
          BigInteger.TWO.pow(64),
          BigInteger.TEN.pow(30),
          MAX_DOUBLE);
  private static final List<String> INSTANTS =
      List.of("2024-05-01T00:00:00Z", "1970-01-01T00:00:00Z", "1899-12-31T23:00:00Z");
  private static final List<String> ZONES =
      List.of("Z", "+03:00", "-04:00", "+05:45", "+14:00", "Europe/Paris");
  private static final List<String> TEXTS =
      List.of(
          "",
          "a",
          "ab",
          "unknown",
          "é",
          "😀",
          "\uffee",
          "0",
          "7",
          "2024-05",
          "2024-02-30",
          "20240501",
          "2024-05-01_b",
          "true",
          "x".repeat(200),
          "x".repeat(200) + "a",
          "x".repeat(200) + "b");

  /** A value as JSON spells it, and the BigDecimal, Instant, String or JsonNode that it means. */
  private record Value(JsonNode json, Object meaning) {}

  record Metadata(ObjectNode json, Map<String, List<Value>> values) {}

  record Condition(ObjectNode json, Predicate<Metadata> holds) {}

  private final Random random;

  FilterOracle(long seed) {
    random = new Random(seed);
  }

  Metadata metadata() {
    Map<String, List<Value>> values = new HashMap<>();
    values.put("one", values(1));
    values.put("list", values(random.nextInt(5)));
    values.put("nested.list", values(random.nextInt(3)));
    ObjectNode json = Json.MAPPER.createObjectNode();
    json.set("one", values.get("one").get(0).json());
    json.set("list", array(values.get("list")));
    json.putObject("nested").set("list", array(values.get("nested.list")));
    return new Metadata(json, values);
  }

  Condition filter() {
    ObjectNode json = Json.MAPPER.createObjectNode();
    Map<String, Predicate<Value>> tests = new HashMap<>();
    for (int fields = random.nextInt(5) == 0 ? 2 : 1; fields > 0; fields--) {
      String field = pick(FIELDS);
      tests.put(field, random.nextInt(3) == 0 ? choices(json, field) : range(json, field));
    }
    return new Condition(
        json,
        metadata ->
            tests.entrySet().stream()
                .allMatch(
                    test ->
                        metadata.values().get(test.getKey()).stream().anyMatch(test.getValue())));
  }

  private Predicate<Value> choices(ObjectNode filter, String field) {
    List<Value> choices = values(random.nextInt(6));
    filter.set(field, choices.size() == 1 ? choices.get(0).json() : array(choices));
    return value -> choices.stream().anyMatch(choice -> choice.meaning().equals(value.meaning()));
  }

  private Predicate<Value> range(ObjectNode filter, String field) {
    ObjectNode bounds = filter.putObject(field);
    Predicate<Value> within = value -> true;
    int kind = random.nextInt(field.equals("one") ? 4 : 3); // The last kind mixes times and text.
    for (String operator : List.of("gt", "gte", "lt", "lte")) {
      if (random.nextInt(3) == 0 || (bounds.isEmpty() && operator.equals("lte"))) {
        Value bound =
            kind == 0
                ? number()
                : kind == 1 || (kind == 3 && random.nextBoolean()) ? time() : text();
        bounds.set(operator, bound.json());
        within =
            within.and(value -> compare(value, bound).stream().anyMatch(OPERATORS.get(operator)));
      }
    }
    return within;
  }

  private static OptionalInt compare(Value value, Value bound) {
    if (value.meaning() instanceof BigDecimal a && bound.meaning() instanceof BigDecimal b) {
      return OptionalInt.of(a.compareTo(b));
    }
    if (value.meaning() instanceof Instant a && bound.meaning() instanceof Instant b) {
      return OptionalInt.of(a.compareTo(b));
    }
    boolean texts = value.json().isTextual() && bound.json().isTextual();
    if (!texts || (bound.meaning() instanceof Instant && !value.json().asText().matches("\\d.*"))) {
      return OptionalInt.empty();
    }
    return OptionalInt.of(Arrays.compareUnsigned(orderedBytes(value), orderedBytes(bound)));
  }

  /** Long texts with the same first 200 characters tie. */
  private static byte[] orderedBytes(Value value) {
    return value.json().asText().replaceFirst("^(.{200}).+", "$1\0").getBytes(UTF_8);
  }

  private List<Value> values(int count) {
    List<Value> values = new ArrayList<>();
    while (values.size() < count) {
      JsonNode constant = StoreContract.json(pick(List.of("true", "false", "null")));
      values.add(
          pick(List.of(number(), number(), time(), time(), text(), new Value(constant, constant))));
    }
    return values;
  }

  private Value number() {
    BigInteger integer =
        pick(INTEGERS).add(BigInteger.valueOf(pick(List.of(-17, -1, 0, 1, 2, 15, 16))));
    integer = random.nextBoolean() ? integer : integer.negate();
    if (random.nextInt(3) > 0) {
      return new Value(
          StoreContract.json(integer.toString()), new BigDecimal(integer).stripTrailingZeros());
    }
    double real = random.nextInt(8) == 0 ? -0.0 : integer.doubleValue() + pick(List.of(0.0, 0.1));
    return new Value(
        StoreContract.json(Double.toString(real)), new BigDecimal(real).stripTrailingZeros());
  }

  private Value time() {
    Instant instant =
        Instant.parse(pick(INSTANTS))
            .plusSeconds(pick(List.of(-3600, -1, 0, 0, 60)))
            .plusNanos(pick(List.of(0, 0, 0, 1, 50_000_000, 500_000_000)));
    var zoned = instant.atZone(ZoneId.of(pick(ZONES)));
    var utc = instant.atOffset(ZoneOffset.UTC);
    Stream<String> patterned =
        Stream.of(
                "uuuu-MM-dd HH:mm:ss.SSSSSSSSSXXXXX",
                "uuuu-MM-dd't'HH:mm:ss,SSSSSSSSS'000'xxxx",
                "uuuuMMdd'T'HHmmss.SSSSSSSSSXXXX")
            .map(pattern -> DateTimeFormatter.ofPattern(pattern).format(zoned));
    Stream<String> printed =
        Stream.of(instant, zoned, zoned.toOffsetDateTime(), utc.toLocalDateTime())
            .map(time -> time.toString().replaceFirst("T00:00$", ""));
    return new Value(
        Json.MAPPER.valueToTree(pick(Stream.concat(patterned, printed).toList())), instant);
  }

  private Value text() {
    String text = pick(TEXTS);
    return new Value(Json.MAPPER.valueToTree(text), text);
  }

  private static ArrayNode array(List<Value> values) {
    return Json.MAPPER.createArrayNode().addAll(values.stream().map(Value::json).toList());
  }

  private <T> T pick(List<T> options) {
    return options.get(random.nextInt(options.size()));
  }
}
