package io.jepa4j.service.start;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.command.Commands;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.service.model.Models;
import io.jepa4j.service.request.Limits;
import io.jepa4j.service.store.Store;
import io.quarkus.runtime.LaunchMode;
import io.quarkus.runtime.PreventFurtherStepsException;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.runtime.annotations.CommandLineArguments;
import io.quarkus.vertx.http.HttpServerStart;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.charset.Charset;
import java.util.Locale;
import org.eclipse.microprofile.config.Config;
import org.jspecify.annotations.Nullable;

/** Loads and warms up the models before the port opens, and closes them after it has. */
@Singleton
final class Startup {
  private final String[] flags;
  private final Config config;
  private final Models models = new Models();
  private @Nullable Limits limits;
  private @Nullable Store store;

  Startup(@CommandLineArguments String @Nullable [] flags, Config config) {
    this.flags = flags == null ? new String[0] : flags;
    this.config = config;
  }

  @Produces
  @Singleton
  Models models() {
    return models;
  }

  @Produces
  @Singleton
  Limits limits() {
    return requireNonNull(limits, "limits are read at start-up");
  }

  @Produces
  @Singleton
  Store store() {
    return requireNonNull(store, "the store is opened at start-up");
  }

  void start(@Observes StartupEvent event) {
    boolean verbose = false;
    try {
      ServeOptions options =
          ServeOptions.parse(flags, key -> config.getOptionalValue(key, String.class));
      verbose = options.verbose;
      limits = options.limits();
      if (LaunchMode.current() == LaunchMode.NORMAL) {
        requireFree(options.host, options.port);
      }
      store = options.store.open();
      new ModelLoader(options).loadInto(models);
    } catch (Jepa4jException | OutOfMemoryError e) {
      int exitCode =
          Commands.report(e, new PrintWriter(System.err, true, Charset.defaultCharset()), verbose);
      // Together, these two end Quarkus before its port opens and without a stack trace.
      Quarkus.asyncExit(exitCode);
      throw new PreventFurtherStepsException(exitCode);
    }
  }

  void listening(@ObservesAsync HttpServerStart started) {
    // With --port 0 the system chooses, and Quarkus records its choice here.
    int port = config.getValue("quarkus.http.port", Integer.class);
    String host = started.options().getHost();
    Progress.say(
        String.format(
            Locale.ROOT,
            "Listening on http://%s:%d (the API reference is at /q/swagger-ui).",
            host.contains(":") ? "[" + host + "]" : host,
            port));
  }

  void stop(@Observes ShutdownEvent event) {
    models.close();
    if (store != null) {
      store.close();
    }
  }

  /** A large model takes minutes to load. Do not find out after that. */
  private static void requireFree(String host, int port) {
    Checks.range("--port", port, 0, 65_535);
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(host, port));
    } catch (IOException e) {
      throw UNAVAILABLE
          .because(
              "cannot listen on %s:%d (%s). Choose another --port or --host.",
              host, port, e.getMessage())
          .from(e);
    }
  }
}
