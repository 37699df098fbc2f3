package io.jepa4j.core.logs;

import static io.jepa4j.core.logs.LogParserTest.learn;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.jepa4j.core.storage.Json;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Logs as web servers, container runtimes and the journal write them. */
class LogFormatsTest {
  private static final List<String> PROGRAM =
      List.of(
          "2025-03-01 10:00:00,120 INFO [main] shop.Cart - Item added",
          "2025-03-01 10:00:01,120 ERROR [main] shop.Cart - Checkout failed",
          "java.io.IOException: broken pipe",
          "\tat shop.Cart.pay(Cart.java:7)",
          "",
          "Caused by: java.net.SocketException",
          "2025-03-01 10:00:02,120 INFO [main] shop.Cart - Cart emptied");

  /** Each is a format for the second, the method, the path, the status and the browser. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "10.0.0.%d - ann [01/Mar/2025:10:00:%1$02d +0000] \"%s %s HTTP/1.1\" %d 512 \"-\" \"%s\"",
        "Mar  1 10:00:%02d web nginx: 10.0.0.1 - - [01/Mar/2025:10:00:00 +0000] \"%s %s HTTP/2.0\""
            + " %d 512",
        "[2025-03-01T10:00:%02d.000Z] \"%s %s HTTP/1.1\" %d - 0 512 3 2 \"-\" \"%s\"",
        "https 2025-03-01T10:00:%02d.000000Z app/lb/50dc 10.0.0.1:2817 10.0.0.2:80 0.0 0.1 0.0 %4$d"
            + " %4$d 34 57 \"%2$s https://a.example:443%3$s HTTP/1.1\" \"%5$s\"",
        "2025-03-01 10:00:%02d 10.0.0.1 %s %s - 443 - 10.0.0.9 curl/8 - %d 0 0 15",
        "{\"time_local\":\"01/Mar/2025:10:00:%02d +0000\",\"request\":\"%s %s"
            + " HTTP/1.1\",\"status\":\"%d\",\"agent\":\"%s\"}",
        "{\"ts\":17408232%02d,\"request\":{\"method\":\"%s\",\"uri\":\"%s\"},\"status\":%d,\"agent\":\"%s\"}",
        "2025-03-01T10:00:%02d.000000001Z stdout F 10.0.0.1 - - [01/Mar/2025:10:00:00 +0000] \"%s"
            + " %s HTTP/1.1\" %d 512"
      })
  void methodPathAndStatusMakeTheTemplateOfARequest(String format) {
    List<String> browsers =
        List.of("curl/8.4", "Mozilla/5.0 (X11; Linux) Gecko Firefox/121", "probe");
    Log log =
        learn(
            lines(
                60,
                n ->
                    format.formatted(
                        n,
                        n % 2 == 0 ? "GET" : "POST",
                        n % 2 == 0 ? "/api/v2/users/" + n + "?tab=" + n : "/pay",
                        n % 4 == 3 ? 503 : 200,
                        browsers.get(n % 3))));
    assertThat(events(log).stream().distinct())
        .extracting(Event::template, Event::detail)
        .containsExactly(
            tuple("GET /api/v2/users/<*> 200", "code=200"),
            tuple("POST /pay 200", "code=200"),
            tuple("POST /pay 503", "code=503"));
  }

  @Test
  void aSentenceThatMentionsARequestKeepsItsWords() {
    assertThat(learn("Giving up on GET /pay 503 times").template(0))
        .isEqualTo("Giving up on GET <*> times");
  }

  @Test
  void aStackTraceInAContainersLinesIsOneRecord() {
    List<Event> plain = events(learn(String.join("\n", PROGRAM)));
    assertThat(plain).hasSize(3).contains(new Event("Checkout failed", "ERROR", "IOException"));
    assertThat(events(learn(lines(7, n -> cri(PROGRAM.get(n)))))).isEqualTo(plain);
    assertThat(events(learn(lines(7, n -> docker(PROGRAM.get(n)))))).isEqualTo(plain);
    assertThat(
            learn(
                    lines(7, n -> "2025-03-01T10:00:00.123456789Z " + PROGRAM.get(n))
                        .replaceAll("(?m)^\\S+ $", ""))
                .size())
        .isEqualTo(3);
  }

  @Test
  void aLineThatTheRuntimeCutIsPutTogether() {
    Log log =
        learn(cri("Cart emp").replace(" F ", " P ") + "\n" + cri("tied") + "\n" + cri("Done"));
    assertThat(events(log))
        .containsExactly(new Event("Cart emptied", "", ""), new Event("Done", "", ""));
  }

  @Test
  void theJournalsBytesAreAMessage() {
    String bytes = Arrays.toString("\u001B[1;31mDisk 3 is full\u001B[0m".getBytes(UTF_8));
    String accented = "[99, 97, 102, 195, 169]";
    Log log =
        learn(
            lines(
                3,
                n ->
                    "{\"__REALTIME_TIMESTAMP\": \"1740823200000000\", \"MESSAGE\": "
                        + List.of("\"Disk 2 is full\"", bytes, accented).get(n)
                        + "}"));
    assertThat(events(log))
        .extracting(Event::template)
        .containsExactly("Disk <*> is full", "Disk <*> is full", "café");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "dd/MM/yyyy",
        "MM/dd/yyyy",
        "dd/MM/yy",
        "MM/dd/yy",
        "yy/MM/dd",
        "dd.MM.yy",
        "dd-MM"
      })
  void theOrderOfDayAndMonthIsThatOfTheWholeFile(String date) {
    DateTimeFormatter format = DateTimeFormatter.ofPattern(date + " HH:mm:ss", Locale.ROOT);
    for (LocalDateTime start :
        List.of(LocalDateTime.of(2024, 3, 4, 23, 56), LocalDateTime.of(2024, 5, 12, 23, 56))) {
      // Midnight falls within the first stream, and an hour of silence ends it.
      Log log =
          learn(lines(16, n -> format.format(start.plusMinutes(n + n / 8 * 60L)) + " INFO Tick"));
      assertThat(log.streams().size()).isEqualTo(2);
      assertThat(log.streams().records(0)).hasSize(8);
    }
  }

  /** The first release learned these grammars from such lines. */
  @Test
  void aStoredGrammarReadsRequestsAndContainersAsItsModelWasTrained() {
    Grammar grammar =
        Grammar.fromJson(
            """
            {"version":1,"layouts":[{"time":"0/a/0:0:0:0 +0","columns":["any","any","any","time"]},
             {"time":"0-0-0a0:0:0.0a","columns":["time","any","level"]}],
             "templates":[{"pattern":"GET *","text":"\\"GET <*>\\" <*>"},
             {"pattern":"* INFO main shop.Cart Item added","text":"<*>,<*> INFO [main] shop.Cart - Item added"}],
             "keys":[],
             "routine":[]}
            """
                .getBytes(UTF_8));
    String text =
        "10.0.0.1 - - [01/Mar/2025:10:00:00 +0000] \"GET /cart HTTP/1.1\" 200 512\n"
            + cri(PROGRAM.get(0));
    assertThat(
            events(LogParser.read(LogSource.of(text), grammar, List.of(), Duration.ofMinutes(5))))
        .containsExactly(
            new Event("\"GET <*>\" <*>", "", ""),
            new Event("<*>,<*> INFO [main] shop.Cart - Item added", "FATAL", ""));
  }

  private static String cri(String line) {
    return "2025-03-01T10:00:00.123456789Z stdout F " + line;
  }

  private static String docker(String line) {
    return Json.MAPPER
        .createObjectNode()
        .put("log", line + "\n")
        .put("stream", "stderr")
        .put("time", "2025-03-01T10:00:00Z")
        .toString();
  }

  private static String lines(int count, IntFunction<String> line) {
    return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("\n"));
  }

  private static List<Event> events(Log log) {
    return IntStream.range(0, log.size()).mapToObj(log::event).toList();
  }
}
