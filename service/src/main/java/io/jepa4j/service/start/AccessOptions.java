package io.jepa4j.service.start;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.service.access.Key;
import io.jepa4j.service.access.Keys;
import io.jepa4j.service.fetch.AllowedHosts;
import io.jepa4j.service.fetch.Fetcher;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Who may call the service, and whom it may call. */
final class AccessOptions {
  @Option(
      names = "--api-key",
      paramLabel = "KEY",
      split = ",",
      hideParamSyntax = true,
      description = "A key that may read and write. Better given as JEPA4J_API_KEY.")
  List<String> writeKeys = new ArrayList<>();

  @Option(
      names = "--read-key",
      paramLabel = "KEY",
      split = ",",
      hideParamSyntax = true,
      description = "A key that may do all but change collections.")
  List<String> readKeys = new ArrayList<>();

  @Option(
      names = "--api-key-file",
      paramLabel = "FILE",
      description = "Lines of KEY or KEY read. Changes apply at once.")
  @Nullable Path keyFile;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "Serve HTTPS only, with this PEM certificate chain.")
  @Nullable Path certificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "Its private key, as unencrypted PEM.")
  @Nullable Path privateKey;

  @Option(
      names = "--url-hosts",
      paramLabel = "HOST[:PORT]",
      split = ",",
      description = "Fetch url inputs from these hosts. Default: none.")
  List<String> urlHosts = new ArrayList<>();

  @Option(
      names = "--url-seconds",
      paramLabel = "N",
      description = "The time to fetch one URL. Default: 60.")
  double urlSeconds = 60;

  Keys keys() {
    return new Keys(
        Stream.concat(
                writeKeys.stream().map(key -> Key.of(key.strip(), true)),
                readKeys.stream().map(key -> Key.of(key.strip(), false)))
            .toList(),
        keyFile);
  }

  Fetcher fetcher() {
    return new Fetcher(
        new AllowedHosts(urlHosts), LimitOptions.duration("--url-seconds", urlSeconds));
  }

  /** Quarkus would find out only after the models have loaded, and say so in a stack trace. */
  void checkTls(Vertx vertx) {
    if (certificate == null && privateKey == null) {
      return;
    }
    if (certificate == null || privateKey == null) {
      throw INVALID.because("--tls-cert and --tls-key go together. Give both.");
    }
    PemKeyCertOptions pair =
        new PemKeyCertOptions().setCertValue(read(certificate)).setKeyValue(read(privateKey));
    try {
      pair.getKeyManagerFactory(vertx);
    } catch (Exception e) {
      throw UNREADABLE
          .because(
              "%s and %s are not a certificate and its key (%s). Give PEM files, the key"
                  + " unencrypted.",
              certificate, privateKey, e.getMessage())
          .from(e);
    }
  }

  private static Buffer read(Path file) {
    try {
      return Buffer.buffer(Files.readAllBytes(file));
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }
}
