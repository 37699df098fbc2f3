package io.jepa4j.service.start;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.command.Commands;
import io.jepa4j.service.access.AccessFilter;
import io.jepa4j.service.access.Keys;
import io.jepa4j.service.exchange.Connections;
import io.jepa4j.service.exchange.Exchanges;
import io.jepa4j.service.observe.Meters;
import io.jepa4j.service.observe.RequestTelemetry;
import io.jepa4j.service.reload.Reloader;
import io.jepa4j.service.request.Dispatcher;
import io.quarkus.runtime.LaunchMode;
import io.quarkus.runtime.PreventFurtherStepsException;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.runtime.annotations.CommandLineArguments;
import io.quarkus.vertx.http.HttpServer;
import io.quarkus.vertx.http.HttpServerStart;
import io.quarkus.vertx.http.HttpsServerStart;
import io.smallrye.config.Expressions;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.inject.Provider;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntSupplier;
import org.eclipse.microprofile.config.Config;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Loads and warms up the models before the port opens, and closes them after it has closed. */
@Singleton
final class Startup {
  private static final Logger LOG = Logger.getLogger(Startup.class);
  private static final Duration KEY_FILE_PERIOD = Duration.ofSeconds(1);

  /** Before every route of Quarkus's, the probes and the static files among them. */
  private static final int FIRST = -1000;

  private final String[] flags;
  private final ServiceBeans beans;
  private final Config config;
  private final Meters meters;
  private final Reloader reloader;
  private final ScheduledExecutorService scheduler =
      Executors.newScheduledThreadPool(2, task -> new Thread(task, "jepa4j-poll"));

  Startup(
      @CommandLineArguments String @Nullable [] flags,
      ServiceBeans beans,
      Config config,
      Meters meters) {
    this.flags = flags == null ? new String[0] : flags;
    this.beans = beans;
    this.config = config;
    this.meters = meters;
    reloader = new Reloader(beans.models(), meters);
  }

  void start(
      @Observes StartupEvent event,
      Vertx vertx,
      Router router,
      RequestTelemetry telemetry,
      Provider<Dispatcher> dispatcher) {
    boolean verbose = false;
    try {
      ServeOptions options = ServeOptions.parse(flags, this::property);
      verbose = options.verbose;
      options.check();
      options.access.checkTls(vertx);
      Keys keys = options.access.keys();
      boolean standalone = LaunchMode.current() == LaunchMode.NORMAL;
      if (standalone) {
        requireFree(options.host, options.port);
      }
      beans.open(options);
      new ModelLoader(options, beans.models(), reloader, meters).loadAll();

      Exchanges exchanges = beans.exchanges();
      meters.watch(exchanges);
      router
          .route()
          .order(FIRST)
          .handler(http -> exchanges.begin(http, telemetry::watch))
          .handler(new AccessFilter(keys, options.isLoopback()));
      Connections.limitHeaderTime(vertx, beans.limits().stall());
      router.route().last().handler(dispatcher.get());
      if (keys.isEmpty() && !options.isLoopback()) {
        LOG.warnf(
            "Whoever can reach %s can use the models and delete collections. Set JEPA4J_API_KEY.",
            options.host);
      }
      repeat(keys::refresh, KEY_FILE_PERIOD);
      options.reloadPeriod().ifPresent(period -> repeat(reloader::poll, period));
      if (standalone) {
        Signals.drainOnStop(exchanges);
      }
    } catch (Jepa4jException | OutOfMemoryError e) {
      int exitCode =
          Commands.report(e, new PrintWriter(System.err, true, Charset.defaultCharset()), verbose);
      // Together, these two end Quarkus before its port opens and without a stack trace.
      Quarkus.asyncExit(exitCode);
      throw new PreventFurtherStepsException(exitCode);
    }
  }

  void listening(@ObservesAsync HttpServerStart started, HttpServer server) {
    announce("http", started.options().getHost(), server::getPort);
  }

  void listeningSecurely(@ObservesAsync HttpsServerStart started, HttpServer server) {
    announce("https", started.options().getHost(), server::getSecurePort);
  }

  void stop(@Observes ShutdownEvent event) {
    scheduler.shutdown();
    reloader.close();
    beans.closeStore();
  }

  /** A $ in a secret is only a $. */
  private Optional<String> property(String key) {
    return key.matches(".*-(key|password)")
        ? Expressions.withoutExpansion(() -> config.getOptionalValue(key, String.class))
        : config.getOptionalValue(key, String.class);
  }

  private static void announce(String scheme, String host, IntSupplier port) {
    // One event loop may tell of the start before another has recorded the port.
    for (int waits = 0; port.getAsInt() <= 0 && waits < 1000; waits++) {
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
    LOG.infof(
        "Listening on %s://%s:%s (the API reference is at /q/swagger-ui).",
        scheme, host.contains(":") ? "[" + host + "]" : host, port.getAsInt());
  }

  /** An executor would silently stop repeating a task that has thrown once. */
  private void repeat(Runnable task, Duration period) {
    Runnable guarded =
        () -> {
          try {
            task.run();
          } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("Checking the key file or the bundles failed.", e);
          }
        };
    var unused =
        scheduler.scheduleWithFixedDelay(
            guarded, period.toMillis(), period.toMillis(), TimeUnit.MILLISECONDS);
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
