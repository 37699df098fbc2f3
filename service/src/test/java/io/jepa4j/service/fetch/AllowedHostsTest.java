package io.jepa4j.service.fetch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Addresses are only parsed here. Nothing is resolved or fetched. */
class AllowedHostsTest {
  private final AllowedHosts hosts = new AllowedHosts(List.of("Localhost", "[::1]:9000"));

  @ParameterizedTest
  @ValueSource(
      strings = {"http://localhost/a.png?b=c", "HTTPS://LOCALHOST:443/", "http://[::1]:9000/a"})
  void aNameAllowsItsSchemesOwnPortOrTheOneGiven(String url) {
    assertThat(hosts.require(url)).hasToString(url);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "http://localhost:81/",
        "http://localhost:443/",
        "http://[::1]/",
        "http://127.0.0.1/",
        "http://other.localhost/",
        "http://localhost@127.0.0.1/",
        "http://user@localhost/",
        "http://127.0.0.1#@localhost/",
        "http://127.0.0.1\\@localhost/",
        "file://localhost/a.png",
        "jar:http://localhost/a.jar!/b",
        "//localhost/a.png",
        "a.png"
      })
  void allElseIsRefused(String url) {
    assertThatThrownBy(() -> hosts.require(url)).isInstanceOf(Jepa4jException.class);
  }

  @Test
  void anAllowedHostIsNotAUrlOrAPattern() {
    for (String host : List.of("http://localhost", "*", "localhost/a")) {
      assertThatThrownBy(() -> new AllowedHosts(List.of(host))).hasMessageContaining("NAME:PORT");
    }
  }
}
