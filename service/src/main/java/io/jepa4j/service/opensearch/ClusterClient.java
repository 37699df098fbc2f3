package io.jepa4j.service.opensearch;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.impl.nio.PoolingAsyncClientConnectionManagerBuilder;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.message.BasicHeader;
import org.apache.hc.core5.ssl.SSLContexts;
import org.apache.hc.core5.util.Timeout;
import org.opensearch.client.json.jackson.JacksonJsonpMapper;
import org.opensearch.client.opensearch.generic.Body;
import org.opensearch.client.opensearch.generic.OpenSearchGenericClient;
import org.opensearch.client.opensearch.generic.Requests;
import org.opensearch.client.opensearch.generic.Response;
import org.opensearch.client.transport.OpenSearchTransport;
import org.opensearch.client.transport.httpclient5.ApacheHttpClient5TransportBuilder;
import org.opensearch.client.transport.httpclient5.ResponseException;

/**
 * JSON to and from an OpenSearch cluster, through its official client. Nothing connects before the
 * first call.
 */
public class ClusterClient implements Closeable {
  /** Makes a search fail if a shard does not answer. */
  static final Map<String, String> WHOLE_RESULTS = Map.of("allow_partial_search_results", "false");

  private static final Timeout CONNECT_TIMEOUT = Timeout.ofSeconds(3);
  private static final Timeout REPLY_TIMEOUT = Timeout.ofSeconds(60);
  private static final int CONNECTIONS = 32;

  /** A reply below 500 that is not about credentials, load or size. */
  record Reply(int status, JsonNode body) {
    String errorType() {
      return body.at("/error/type").asText();
    }

    /** Whether the index or alias does not exist. A bulk request says so for each of its writes. */
    boolean isMissing() {
      return Stream.concat(
              Stream.of(body), body.path("items").valueStream().flatMap(JsonNode::valueStream))
          .anyMatch(
              result ->
                  result.at("/error/type").asText().matches("(index|aliases)_not_found_exception"));
    }

    JsonNode ok() {
      if (status >= 300) {
        throw refused(status, body.path("error"));
      }
      return body;
    }
  }

  private final OpenSearchTransport transport;
  private final OpenSearchGenericClient client;

  /**
   * Prepares the connections to a cluster.
   *
   * @param credentials {@code user:password}
   * @param certificates a PEM file of the authorities to trust, in place of the JDK's
   */
  public ClusterClient(
      List<String> addresses, Optional<String> credentials, Optional<Path> certificates) {
    SSLContext tls =
        certificates.map(ClusterClient::trusting).orElseGet(SSLContexts::createSystemDefault);
    var connections =
        PoolingAsyncClientConnectionManagerBuilder.create()
            .setTlsStrategy(new DefaultClientTlsStrategy(tls))
            .setDefaultConnectionConfig(
                ConnectionConfig.custom()
                    .setConnectTimeout(CONNECT_TIMEOUT)
                    .setValidateAfterInactivity(Timeout.ofSeconds(1))
                    .build())
            .setMaxConnPerRoute(CONNECTIONS)
            .setMaxConnTotal(CONNECTIONS * addresses.size())
            .build();
    Header[] headers =
        credentials.stream()
            .map(
                pair ->
                    new BasicHeader(
                        "Authorization",
                        "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8))))
            .toArray(Header[]::new);
    transport =
        ApacheHttpClient5TransportBuilder.builder(
                addresses.stream().map(ClusterClient::host).toArray(HttpHost[]::new))
            .setMapper(new JacksonJsonpMapper())
            .setDefaultHeaders(headers)
            .setRequestConfigCallback(
                request -> request.setResponseTimeout(REPLY_TIMEOUT).setRedirectsEnabled(false))
            .setHttpClientConfigCallback(http -> http.setConnectionManager(connections))
            .build();
    client = new OpenSearchGenericClient(transport);
  }

  /** Sends a request with a body of JSON or JSON lines. An empty string sends no body. */
  Reply send(String method, String path, Map<String, String> query, String json) {
    var request = Requests.builder().method(method).endpoint(path).query(query);
    byte[] bytes = json.getBytes(UTF_8);
    if (bytes.length > 0) {
      request.body(Body.from(bytes, "application/json"));
    }
    try (Response response = client.execute(request.build())) {
      byte[] body = response.getBody().map(Body::bodyAsBytes).orElse(new byte[0]);
      return new Reply(response.getStatus(), Json.MAPPER.readTree(body));
    } catch (ResponseException e) { // The client throws this for every status above 405.
      if (e.status() == 413) {
        throw Jepa4jException.Kind.TOO_LARGE
            .because(
                "OpenSearch, or a proxy before it, refuses a request of %,d bytes as too large."
                    + " Send a smaller item or filter, or raise its http.max_content_length.",
                bytes.length)
            .from(e);
      }
      throw refused(e.status(), String.valueOf(e.getMessage())).from(e);
    } catch (IOException | RuntimeException e) {
      // Only the message tells the client's exceptions for 401 and 403 from the others.
      if (String.valueOf(e.getMessage()).matches("(Unauthorized|Forbidden) access.*")) {
        throw UNAVAILABLE
            .because(
                "OpenSearch refuses us (%s). Check --opensearch-user, its password and its rights.",
                e.getMessage())
            .from(e);
      }
      throw UNAVAILABLE
          .because(
              "OpenSearch cannot be reached (%.200s). Try again once it is back; a write may or may"
                  + " not have happened.",
              e.getMessage())
          .from(e);
    }
  }

  static Jepa4jException refused(int status, JsonNode error) {
    return refused(status, error.path("reason").asText(error.asText()));
  }

  static Jepa4jException refused(int status, String reason) {
    return (status == 429 ? Jepa4jException.Kind.BUSY : UNAVAILABLE)
        .because(
            "OpenSearch answers %d (%.400s). Check the cluster, and try again.", status, reason);
  }

  @Override
  public void close() throws IOException {
    transport.close();
  }

  private static HttpHost host(String address) {
    Matcher parts =
        Pattern.compile("(https?)://([\\w.-]+|\\[[\\p{XDigit}:]+\\])(?::(\\d{1,5}))?/?")
            .matcher(address);
    if (!parts.matches()) {
      throw INVALID.because(
          "--opensearch is not of the form https://HOST:PORT. Give credentials with"
              + " --opensearch-user, not in the address.");
    }
    return new HttpHost(
        parts.group(1),
        parts.group(2),
        parts.group(3) == null ? -1 : Integer.parseInt(parts.group(3)));
  }

  private static SSLContext trusting(Path pem) {
    try (InputStream in = Files.newInputStream(pem)) {
      KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
      trusted.load(null, null);
      for (Certificate certificate :
          CertificateFactory.getInstance("X.509").generateCertificates(in)) {
        trusted.setCertificateEntry("authority" + trusted.size(), certificate);
      }
      return SSLContexts.custom().loadTrustMaterial(trusted, null).build();
    } catch (IOException e) {
      throw Jepa4jException.of(pem, e);
    } catch (GeneralSecurityException e) {
      throw INVALID
          .because(
              "%s: not a file of certificates (%s). Give --opensearch-ca a PEM file.",
              pem, e.getMessage())
          .from(e);
    }
  }
}
