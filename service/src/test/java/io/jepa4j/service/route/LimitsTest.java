package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.testing.Pictures;
import io.quarkus.test.common.QuarkusTestResource;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.RestAssured;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import org.junit.jupiter.api.Test;

@QuarkusTest
@QuarkusTestResource(TinyService.class)
class LimitsTest {
  private static final byte[] IMAGE = Pictures.png(1);

  @Test
  void theBodyLimitIsExactWhetherOrNotTheLengthIsAnnounced() {
    assertThat(Client.post("/embed", Arrays.copyOf(IMAGE, TinyService.MAX_BODY_BYTES)).status())
        .isEqualTo(200);
    byte[] over = Arrays.copyOf(IMAGE, TinyService.MAX_BODY_BYTES + 1);
    Client.post("/embed", over).failedWith(413, "--max-body-bytes");
    Client.send(
            Client.request("/embed")
                .POST(
                    HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(over))))
        .failedWith(413, "--max-body-bytes");
  }

  @Test
  void aStringMayBeLongerThanJacksonsDefault() {
    assertThat(
            Client.json("/embed", Map.of("inputs", Client.base64(Arrays.copyOf(IMAGE, 21_000_000))))
                .status())
        .isEqualTo(200);
  }

  @Test
  void inputsAndRepliesAreLimited() {
    String item = Client.base64(IMAGE);
    assertThat(
            Client.json(
                    "/embed", Map.of("inputs", Collections.nCopies(TinyService.MAX_INPUTS, item)))
                .as(float[][].class)
                .length)
        .isEqualTo(TinyService.MAX_INPUTS);
    Client.json("/embed", Map.of("inputs", Collections.nCopies(TinyService.MAX_INPUTS + 1, item)))
        .failedWith(413, "--max-inputs");
    Client.json("/embed_all", Map.of("inputs", Collections.nCopies(13, item)))
        .failedWith(413, "--max-reply-numbers");
    Client.json("/embed", "[".repeat(100)).failedWith(413, "nested too deeply");
  }

  @Test
  void aFullQueueAnswers429UntilTheClientThatFillsItHasGone() throws Exception {
    try (Socket stalled = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
      OutputStream out = stalled.getOutputStream();
      out.write(
          ("POST /embed HTTP/1.1\r\nHost: localhost\r\nContent-Length: "
                  + TinyService.MAX_BODY_BYTES
                  + "\r\n\r\n")
              .getBytes(US_ASCII));
      out.write(new byte[TinyService.MAX_BODY_BYTES - 3_000_000]);
      Client.Reply busy = await(429);
      assertThat(busy.header("Retry-After")).isEqualTo("1");
      assertThat(Client.get("/q/health/ready").status()).isEqualTo(200);
    }
    await(200);
  }

  private static Client.Reply await(int status) throws InterruptedException {
    byte[] large = Arrays.copyOf(IMAGE, 3_000_001);
    Client.Reply reply = null;
    for (int attempt = 0; attempt < 100 && (reply == null || reply.status() != status); attempt++) {
      Thread.sleep(200);
      reply = Client.post("/embed", large);
    }
    assertThat(reply.status()).isEqualTo(status);
    return reply;
  }
}
