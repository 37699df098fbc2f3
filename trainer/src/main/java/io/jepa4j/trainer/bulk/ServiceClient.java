package io.jepa4j.trainer.bulk;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Talks to one collection of a running service, waiting while that is busy. */
public final class ServiceClient {
  private static final int BUSY_ATTEMPTS = 120;

  /** A status and its JSON. */
  record Reply(int status, JsonNode body) {
    String error() {
      if (status == 401) {
        return "the service needs an API key that it knows. Give --api-key, or set JEPA4J_API_KEY.";
      }
      return body.path("error").asText("the service answers " + status + ". Check --url.");
    }

    JsonNode ok() {
      if (status != 200) {
        throw UNAVAILABLE.because("%s", error());
      }
      return body;
    }
  }

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(Duration.ofSeconds(10))
          .build();
  private final String url;
  private final String base;
  private final String key;

  /** An empty key is not sent. */
  public ServiceClient(String url, String collection, String key) {
    if (!key.matches("[!-~]*")) {
      throw INVALID.because(
          "the API key holds a space or a character beyond ASCII. Copy it again.");
    }
    this.key = key;
    if (!url.matches("https?://[\\w.:\\[\\]-]+(/[\\w./-]*)?")) {
      throw INVALID.because("--url is \"%s\". Give an address such as http://127.0.0.1:8080.", url);
    }
    this.url = url;
    base = url.replaceAll("/+$", "") + "/collections/" + URLEncoder.encode(collection, UTF_8);
  }

  JsonNode models() {
    return request("GET", url.replaceAll("/+$", "") + "/models", null).ok();
  }

  String firstModel(Predicate<String> modality) {
    return models()
        .valueStream()
        .filter(model -> modality.test(model.path("modality").asText()))
        .map(model -> model.path("name").asText())
        .findFirst()
        .orElseThrow(
            () ->
                INVALID.because(
                    "%s serves no model for this kind of data. Serve one, or name one with"
                        + " --model.",
                    url));
  }

  Reply send(String method, String rest, @Nullable Object body) {
    return request(method, base + rest, body);
  }

  private Reply request(String method, String address, @Nullable Object body) {
    HttpRequest.Builder builder =
        HttpRequest.newBuilder(URI.create(address))
            .method(
                method,
                body == null
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofString(Json.write(body)))
            .timeout(Duration.ofMinutes(30));
    HttpRequest request =
        (key.isEmpty() ? builder : builder.header("Authorization", "Bearer " + key)).build();
    try {
      HttpResponse<byte[]> response = http.send(request, HttpResponse.BodyHandlers.ofByteArray());
      for (int attempt = 0; response.statusCode() == 429 && attempt < BUSY_ATTEMPTS; attempt++) {
        TimeUnit.SECONDS.sleep(1);
        response = http.send(request, HttpResponse.BodyHandlers.ofByteArray());
      }
      boolean json = response.headers().firstValue("Content-Type").orElse("").contains("json");
      return new Reply(
          response.statusCode(),
          json ? Json.MAPPER.readTree(response.body()) : Json.MAPPER.createObjectNode());
    } catch (IOException e) {
      throw UNAVAILABLE
          .because(
              "%s does not answer (%s). Start `jepa4j serve` or check --url, and run this again: it"
                  + " continues.",
              url, e)
          .from(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw UNAVAILABLE.because("interrupted. Run this again: it continues.").from(e);
    }
  }
}
