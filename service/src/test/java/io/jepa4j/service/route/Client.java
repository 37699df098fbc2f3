package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import io.restassured.RestAssured;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;

/** The JDK's HTTP client, which adds no header of its own. */
final class Client {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  record Reply(HttpResponse<byte[]> response) {
    int status() {
      return response.statusCode();
    }

    String header(String name) {
      return response.headers().firstValue(name).orElse("");
    }

    <T> T as(Class<T> type) {
      assertThat(status()).as(new String(response.body(), UTF_8)).isEqualTo(200);
      return read(type);
    }

    void failedWith(int status, String words) {
      assertThat(status()).as(new String(response.body(), UTF_8)).isEqualTo(status);
      assertThat(read(JsonNode.class).get("error").asText()).contains(words);
      assertThat(read(JsonNode.class).get("error_type").asText()).isNotEmpty();
    }

    private <T> T read(Class<T> type) {
      try {
        return Json.MAPPER.readValue(response.body(), type);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private Client() {}

  static Reply get(String path) {
    return send(request(path));
  }

  static Reply send(String method, String path, String body, String... headers) {
    HttpRequest.Builder request =
        request(path).method(method, HttpRequest.BodyPublishers.ofString(body));
    return send(headers.length == 0 ? request : request.headers(headers));
  }

  static Reply post(String path, byte[] body, String... headers) {
    HttpRequest.Builder request = request(path).POST(HttpRequest.BodyPublishers.ofByteArray(body));
    return send(headers.length == 0 ? request : request.headers(headers));
  }

  static Reply json(String path, Object body) {
    return post(
        path,
        (body instanceof String text ? text : Json.write(body)).getBytes(UTF_8),
        "Content-Type",
        "application/json");
  }

  static Reply files(String path, byte[]... files) {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    for (int i = 0; i < files.length; i++) {
      body.writeBytes(
          ("--edge\r\nContent-Disposition: form-data; name=\"f\"; filename=\"../"
                  + i
                  + ".png\"\r\n\r\n")
              .getBytes(UTF_8));
      body.writeBytes(files[i]);
      body.writeBytes("\r\n".getBytes(UTF_8));
    }
    body.writeBytes("--edge--\r\n".getBytes(UTF_8));
    return post(path, body.toByteArray(), "Content-Type", "multipart/form-data; boundary=edge");
  }

  /** The root path, without a slash at its end. */
  static String root() {
    return ("/" + RestAssured.basePath).replaceAll("/+", "/").replaceFirst("/$", "");
  }

  static String base64(byte[] file) {
    return Base64.getEncoder().encodeToString(file);
  }

  static HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(
            URI.create("http://127.0.0.1:" + RestAssured.port + root() + path))
        .timeout(Duration.ofSeconds(60));
  }

  static Reply send(HttpRequest.Builder request) {
    return new Reply(
        HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray()).join());
  }
}
