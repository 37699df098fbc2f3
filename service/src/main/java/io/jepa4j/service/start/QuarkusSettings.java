package io.jepa4j.service.start;

import io.smallrye.config.ConfigSourceContext;
import io.smallrye.config.ConfigSourceFactory;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.PropertiesConfigSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.config.spi.ConfigSource;

/**
 * Turns the options that Quarkus carries out into its own settings. These win over the built-in
 * {@code application.properties}, and lose to any {@code quarkus.*} that an operator sets.
 *
 * <p>Each is set even when its feature is off. Quarkus keeps what it sees while building as a
 * default, and the launcher builds with the variables of whatever command came first.
 */
public final class QuarkusSettings implements ConfigSourceFactory {
  /** The options that must be properties before Quarkus starts. */
  static final List<String> OPTIONS =
      List.of("host", "port", "tls-cert", "tls-key", "log-format", "otlp-endpoint");

  static final String ENDPOINT =
      "https?://([a-zA-Z0-9.-]+|\\[[0-9a-fA-F:]+])(:\\d{1,5})?(/[\\w./-]*)?";

  private static final int ORDINAL = 255;

  @Override
  public Iterable<ConfigSource> getConfigSources(ConfigSourceContext context) {
    Map<String, String> settings = new HashMap<>();

    // Startup refuses a port that is no number, in better words than Quarkus has.
    String port = option(context, "port");
    settings.put("quarkus.http.port", port.matches("-?\\d{1,9}") ? port : "8080");

    // Under overload, each busy thread gets an equal share of the processors. With few event loops
    // among many models' threads, refusals and probes would fall behind.
    String loops = Integer.toString(Math.max(8, Runtime.getRuntime().availableProcessors()));
    settings.put("quarkus.vertx.event-loops-pool-size", loops);
    settings.put("quarkus.http.io-threads", loops);

    boolean tls = !option(context, "tls-cert").isEmpty();
    settings.put(
        "quarkus.http.ssl.certificate.files", option(context, "tls-cert").replace(",", "\\,"));
    settings.put(
        "quarkus.http.ssl.certificate.key-files", option(context, "tls-key").replace(",", "\\,"));
    settings.put("quarkus.http.ssl.certificate.reload-period", tls ? "1m" : "");
    settings.put("quarkus.http.ssl-port", tls ? "${quarkus.http.port}" : "8443");
    settings.put("quarkus.http.insecure-requests", tls ? "disabled" : "enabled");

    boolean json = option(context, "log-format").equalsIgnoreCase("json");
    settings.put("quarkus.log.console.json.enabled", Boolean.toString(json));
    settings.put("quarkus.log.console.async.enabled", Boolean.toString(json));
    settings.put("quarkus.log.category.\"io.jepa4j.requests\".level", json ? "INFO" : "OFF");

    String endpoint = option(context, "otlp-endpoint");
    boolean traced = endpoint.matches(ENDPOINT);
    settings.put("quarkus.otel.sdk.disabled", Boolean.toString(!traced));
    settings.put("quarkus.otel.exporter.otlp.endpoint", traced ? endpoint : "");

    return List.of(new PropertiesConfigSource(settings, "jepa4j", ORDINAL));
  }

  private static String option(ConfigSourceContext context, String name) {
    ConfigValue value = context.getValue("jepa4j." + name);
    return value == null || value.getValue() == null ? "" : value.getValue().strip();
  }
}
