package io.jepa4j.trainer.torch;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import ai.djl.engine.Engine;
import ai.djl.util.cuda.CudaUtils;
import io.jepa4j.core.device.Device;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Starts libtorch, and says what this machine offers it. */
final class Hardware {
  private static final int STOP_SECONDS = 5;
  private static final ReadWriteLock RUNNING = new ReentrantReadWriteLock();

  static {
    // Otherwise DJL asks the cloud's metadata service about the host, and reports it.
    System.setProperty("OPT_OUT_TRACKING", "true");
    String threads = Integer.toString(Runtime.getRuntime().availableProcessors());
    System.getProperties().putIfAbsent("ai.djl.pytorch.num_threads", threads);
    System.getProperties().putIfAbsent("ai.djl.pytorch.num_interop_threads", "1");
  }

  private Hardware() {}

  static Engine engine() {
    return whileRunning(() -> Engine.getEngine("PyTorch"));
  }

  /** Calls into libtorch, unless it has been stopped, in which case this never returns. */
  static <R> R whileRunning(Supplier<R> call) {
    RUNNING.readLock().lock();
    try {
      return call.get();
    } finally {
      RUNNING.readLock().unlock();
    }
  }

  static void stop() {
    try {
      var unused = RUNNING.writeLock().tryLock(STOP_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** The ranks of a machine take its GPUs in turn. */
  static Device resolve(Device wanted, int localRank) {
    int gpus = engine().getGpuCount();
    if (wanted.type() == Device.Type.AUTO) {
      return gpus > 0 ? Device.cuda(localRank % gpus) : Device.CPU;
    }
    if (wanted.type() == Device.Type.CUDA && wanted.index() >= gpus) {
      throw UNAVAILABLE.because(
          "%s cannot be used: libtorch sees %d GPUs. It needs a build with -Pcuda, an NVIDIA driver"
              + " and CUDA 12; or give --device cpu.",
          wanted, gpus);
    }
    return wanted;
  }

  /** Whether the device multiplies bf16 itself. Emulated, it is slower than float32. */
  static boolean hasBfloat16(Device device) {
    if (device.type() == Device.Type.CUDA) {
      return Integer.parseInt(CudaUtils.getComputeCapability(device.index())) >= 80;
    }
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
      return lines.anyMatch(line -> line.contains(" avx512_bf16") || line.contains(" amx_bf16"));
    } catch (IOException notLinux) {
      return false;
    }
  }
}
