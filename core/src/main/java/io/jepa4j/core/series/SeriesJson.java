package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.ObjectReader;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.TextFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;

/**
 * Reads a JSON list of steps, each a number or a list with a number per channel. It builds no tree.
 */
final class SeriesJson {
  private static final ObjectReader JSON =
      Json.MAPPER.reader().with(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS);

  private interface Visitor {
    void value(JsonParser parser, int step, int channel) throws IOException;
  }

  private record Shape(int steps, int channels) {}

  private SeriesJson() {}

  static Series read(TextFile text, SeriesLimits limits) {
    Shape shape = walk(text, (parser, step, channel) -> limits.check(step + 1L, channel + 1L));
    limits.admit(shape.steps(), shape.channels());
    double[][] values = new double[shape.channels()][shape.steps()];
    walk(text, (parser, step, channel) -> values[channel][step] = number(parser, step));
    return new Series(List.of(), values);
  }

  private static Shape walk(TextFile text, Visitor visitor) {
    try (BufferedReader reader = text.open();
        JsonParser parser = JSON.createParser(reader)) {
      int channels = 1;
      int step = 0;
      parser.nextToken();
      for (; parser.nextToken() != JsonToken.END_ARRAY; step++) {
        boolean list = parser.isExpectedStartArrayToken();
        int count = 0;
        while (list ? parser.nextToken() != JsonToken.END_ARRAY : count == 0) {
          visitor.value(parser, step, count++);
          parser.skipChildren();
        }
        channels = step == 0 ? Math.max(1, count) : channels;
        if (count != channels) {
          throw INVALID.because(
              "step %d does not have %d channels, as the first has. Give null for a missing value.",
              step, channels);
        }
      }
      if (parser.nextToken() != null) {
        throw INVALID.because(
            "more follows the list of steps. Give one list, with a list in it for each step.");
      }
      return new Shape(step, channels);
    } catch (JsonProcessingException e) {
      throw INVALID
          .because(
              "the series is not valid JSON. Give a list of numbers, or of lists with a number per"
                  + " channel.")
          .from(e);
    } catch (IOException e) {
      throw TextFile.failure(e);
    }
  }

  /** Jackson writes a NaN that it has read as the text "NaN". */
  private static double number(JsonParser parser, int step) throws IOException {
    JsonToken token = parser.currentToken();
    if (token.isNumeric()) {
      return Double.isFinite(parser.getDoubleValue()) ? parser.getDoubleValue() : Double.NaN;
    }
    if (token == JsonToken.VALUE_NULL
        || (token == JsonToken.VALUE_STRING && Numbers.isMissing(parser.getText()))) {
      return Double.NaN;
    }
    throw INVALID.because(
        "step %d holds %.40s, which is not a number. Give numbers without quotes, and null for a"
            + " missing one.",
        step, token == JsonToken.VALUE_STRING ? '"' + parser.getText() + '"' : parser.getText());
  }
}
