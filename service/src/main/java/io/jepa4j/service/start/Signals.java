package io.jepa4j.service.start;

import io.jepa4j.service.exchange.Exchanges;
import io.quarkus.runtime.Quarkus;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import org.jboss.logging.Logger;

/**
 * Drains on SIGTERM or Ctrl-C, and only then lets the JVM begin to exit. A shutdown hook would be
 * too late: all hooks run at once, and ONNX Runtime's frees its environment under the running
 * models.
 */
final class Signals {
  private static final Logger LOG = Logger.getLogger(Signals.class);

  private Signals() {}

  static void drainOnStop(Exchanges exchanges) {
    try {
      for (String name : List.of("TERM", "INT")) {
        handle(name, () -> stop(exchanges));
      }
    } catch (ReflectiveOperationException e) {
      LOG.warn(
          "This JVM does not hand over its signals, so stopping will not wait for requests.", e);
    }
  }

  /**
   * The JDK keeps {@code sun.misc.Signal} for want of a successor, but javac warns of any use by
   * name.
   */
  private static void handle(String name, Runnable action) throws ReflectiveOperationException {
    Class<?> signal = Class.forName("sun.misc.Signal");
    Class<?> handler = Class.forName("sun.misc.SignalHandler");
    MethodHandle run =
        MethodHandles.publicLookup()
            .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
            .bindTo(action);
    signal
        .getMethod("handle", signal, handler)
        .invoke(
            null,
            signal.getConstructor(String.class).newInstance(name),
            MethodHandleProxies.asInterfaceInstance(
                handler, MethodHandles.dropArguments(run, 0, signal)));
  }

  /** Each signal has a thread of its own, so a second one can cut the first one's wait short. */
  private static void stop(Exchanges exchanges) {
    if (!exchanges.draining()) {
      LOG.infof(
          "Stopping. Requests still to answer: %d. A second signal cuts them off.",
          exchanges.open());
      exchanges.drain();
    }
    Quarkus.asyncExit(0);
  }
}
