package io.jepa4j.core.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LogParserTest {
  private static final List<String> MESSAGES =
      List.of(
          "Worker 7 started",
          "Cannot open /var/data/a.db",
          "Lease renewed for 30 seconds",
          "Shutting down",
          "Queue holds 12 items",
          "Peer 10.0.0.1 is gone");

  static Log learn(String text, String... keys) {
    return LogParser.learn(LogSource.of(text), List.of(keys), Duration.ofMinutes(5));
  }

  private static List<String> templates(Log log) {
    return IntStream.range(0, log.size()).mapToObj(log::template).distinct().toList();
  }

  /** Each is a format for the second, a number and the message. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "2025-03-01T10:00:%02d.123Z INFO [pool-%d] com.acme.Main - %s",
        "2025-03-01 10:00:%02d,978 WARN [Listener %d on 8020] org.acme.ipc.Server: %s",
        "Mar  1 10:00:%02d gateway relay[%d]: %s",
        "<34>Mar  1 10:00:%02d gateway relay[%d]: %s",
        "[Sat Mar 01 10:00:%02d 2025] [notice] [pid %d] %s",
        "03-17 16:13:%02d.811  1702  %d D PowerService: %s",
        "I0301 10:00:%02d.123456    %d server.go:42] %s",
        "20250301-10:00:%02d:606|Step_Counter|%d|%s",
        "2025-03-01 10:00:%02d, Info                  CBS    %3$s",
        "[10.30 16:49:%02d] browser.exe - %3$s",
        "- 11315664%02d 2025.11.09 dn%2$d Nov 9 12:01:01 dn%2$d/dn%2$d cron[%2$d]: %3$s",
        "\u001B[32m2025/03/01 10:00:%02d\u001B[0m [info] %3$s",
        "{\"ts\":\"2025-03-01T10:00:%02dZ\",\"level\":\"info\",\"pid\":%d,\"msg\":\"%s\"}",
        "time=2025-03-01T10:00:%02dZ level=info pid=%d msg=\"%s\"",
        "2025-03-01\u00A010:00:%02d\u00A0INFO\u00A0%3$s",
        "%3$s"
      })
  void findsTheHeaderUnaided(String format) {
    String text =
        IntStream.range(0, 60)
            .mapToObj(i -> String.format(Locale.ROOT, format, i, 100 + i, MESSAGES.get(i % 6)))
            .collect(Collectors.joining("\n"));

    assertThat(templates(learn(text)))
        .containsExactly(
            "Worker <*> started",
            "Cannot open <*>",
            "Lease renewed for <*>",
            "Shutting down",
            "Queue holds <*> items",
            "Peer <*> is gone");
  }

  @Test
  void aStackTraceBelongsToItsLine() {
    Log log =
        learn(
            """
            2025-03-01 10:00:00 ERROR Request failed
            java.io.IOException: broken pipe
            \tat com.acme.Main.run(Main.java:7)
            Caused by: java.net.SocketException

            2025-03-01 10:00:01 INFO Retrying
            """);

    assertThat(IntStream.range(0, log.size()).map(log::line)).containsExactly(1, 6);
    assertThat(log.event(0)).isEqualTo(new Event("Request failed", "ERROR", "IOException"));
  }

  @Test
  void jsonMayBeSpreadOverLinesOrListed() {
    assertThat(templates(learn("{\n  \"msg\": \"one {\"\n}\n{\n  \"msg\": \"two\"\n}")))
        .containsExactly("one {", "two");
    assertThat(templates(learn("[{\"msg\": \"one\"}, {\"msg\": \"two\"}]")))
        .containsExactly("one", "two");
  }

  @Test
  void namesVaryButOutcomesDoNot() {
    String text =
        Stream.of("ann", "bob", "cy", "dee")
            .flatMap(
                name ->
                    Stream.of("accepted", "refused")
                        .map(outcome -> "Login of user " + name + " was " + outcome))
            .collect(Collectors.joining("\n"));

    assertThat(templates(learn(text)))
        .containsExactly("Login of user <*> was accepted", "Login of user <*> was refused");
  }

  @Test
  void flagsHostsAndLeadersAreNoPartOfATemplate() {
    Log log =
        learn(
            """
            Screen dimmed true
            Screen dimmed null
            Resolved example.com
            Resolved 10.0.0.1
            Moved to rack 7 for good
            Moved to rack spare for good
            retries......3
            drops........0
            """);

    assertThat(templates(log))
        .containsExactly(
            "Screen dimmed <*>",
            "Resolved <*>",
            "Moved to rack <*> for good",
            "retries......<*>",
            "drops........<*>");
  }

  @Test
  void aFlagThatTellsTheOutcomeMakesAnotherEvent() {
    Log log = learn("Backup ended, success=true\nBackup ended, success=false");

    assertThat(templates(log)).containsExactly("Backup ended, success=<*>");
    assertThat(log.event(0)).isNotEqualTo(log.event(1));
  }

  @Test
  void discoversTheValueThatTiesLinesTogether() {
    Log log = learn(Sessions.text(120));

    assertThat(log.grammar().keys()).extracting(StreamKey::name).containsExactly("ticket");
    assertThat(log.streams().size()).isEqualTo(120);
  }

  @Test
  void theUserMayChooseAnotherKeyOrNone() {
    assertThat(learn(Sessions.text(120), "shard").streams().name(0)).startsWith("shard=");
    assertThat(learn(Sessions.text(120), Grammar.NO_KEY).streams().size()).isOne();
    assertThatThrownBy(() -> learn(Sessions.text(120), "tiket"))
        .hasMessageContainingAll("\"tiket\"", "ticket");
  }

  @Test
  void aSilenceStartsANewStreamOfTheSameSource() {
    Log log =
        learn("2025-03-01 10:00:00 INFO a\n2025-03-01 10:00:09 INFO b\n2025-03-01 11:00:00 INFO c");

    assertThat(IntStream.range(0, 3).map(log.streams()::of)).containsExactly(0, 0, 1);
  }

  @Test
  void routineLinesAreInNobodysHistory() {
    Log log =
        learn(Sessions.text(120) + "2025-03-01 10:00:00 INFO Belongs to no session\n".repeat(3000));
    Windows windows = new Windows(log, new Windows.Shape(4, 1, 256));

    assertThat(
            IntStream.range(0, log.size())
                .filter(record -> log.template(record).startsWith("Closed"))
                .mapToObj(
                    record ->
                        windows.event(windows.ofRecord(record), -1).template().split(" ", -1)[0])
                .distinct())
        .containsExactlyInAnyOrder("Sent", "Stalled");
  }

  @Test
  void repeatsBecomeACount() {
    Windows windows =
        new Windows(learn("begin\nretry\nretry\nretry\nend"), new Windows.Shape(2, 0, 256));

    assertThat(windows.event(windows.ofRecord(4), -2).template()).isEqualTo("begin");
    assertThat(windows.tensor(windows.ofRecord(4)).vectors()[1][Windows.NUMBERS - 1]).isEqualTo(2);
  }

  @Test
  void aStoredGrammarReadsNewLogsAlikeAndLearnsWhatIsNew() {
    Grammar grammar =
        Grammar.fromJson(
            """
            {"version": 1, "layouts": [{"time": "0:0:0", "columns": ["time", "level"]}],
             "templates": [{"pattern": "Hello ? ticket *", "text": "Hello <*> ticket=<*>"}],
             "keys": [{"names": ["ticket"]}], "routine": [{"template": "Tick", "level": "INFO", "detail": ""}]}
            """
                .getBytes(UTF_8));
    Log log =
        LogParser.read(
            LogSource.of(
                "10:00:00 INFO Hello zoe ticket=1\n10:00:01 INFO Tick\n10:00:02 ERROR Tick"),
            Grammar.fromJson(grammar.toJson()),
            List.of(),
            Duration.ofMinutes(5));

    assertThat(templates(log)).containsExactly("Hello <*> ticket=<*>", "Tick");
    assertThat(log.streams().name(0)).isEqualTo("ticket=1");
    assertThat(IntStream.range(0, 3).mapToObj(record -> grammar.isRoutine(log.event(record))))
        .containsExactly(false, true, false);
    assertThatThrownBy(() -> Grammar.fromJson("{\"version\": 2}".getBytes(UTF_8)))
        .hasMessageContaining("Upgrade");
  }

  @Test
  void noLineIsTooOddToRead() {
    Random random = new Random(0);
    List<String> pieces =
        List.of(
            "[",
            "]",
            "<",
            ">",
            "=",
            ":",
            " ",
            " ",
            "\n",
            "\"",
            "{",
            "}",
            "*",
            "?",
            "|",
            ",",
            "99:99:99",
            "2025-13-45 ",
            "Mar 1 ",
            "1700000000",
            "a",
            "INFO",
            "/",
            "é",
            "漢",
            "\\",
            "\t",
            "0");
    for (int trial = 0; trial < 60; trial++) {
      String text =
          "x\n"
              + random
                  .ints(120, 0, pieces.size())
                  .mapToObj(pieces::get)
                  .collect(Collectors.joining());

      assertThat(new Windows(learn(text), new Windows.Shape(2, 1, 64)).size())
          .as(text)
          .isPositive();
    }
  }
}
