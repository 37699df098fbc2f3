package io.jepa4j.trainer.parallel;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.IntByReference;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The ranks of an Open MPI job, through JNA. Open MPI's handles are the addresses of its global
 * variables.
 */
public final class Mpi implements Ranks {
  static final String LIBRARY_VARIABLE = "JEPA4J_MPI_LIBRARY";
  static final String LINUX_LIBRARY = "libmpi.so.40";

  private static final Pointer IN_PLACE = Pointer.createConstant(1);
  private static final int THREAD_SERIALIZED = 2;
  private static final String LIBRARY =
      System.getenv()
          .getOrDefault(
              LIBRARY_VARIABLE,
              System.getProperty("os.name").startsWith("Linux") ? LINUX_LIBRARY : "mpi");

  private static @Nullable Mpi joined;

  private final NativeLibrary library;
  private final Pointer world;
  private final int rank;
  private final int size;

  private Mpi(NativeLibrary library) {
    this.library = library;
    world = library.getGlobalVariableAddress("ompi_mpi_comm_world");
    call("MPI_Init_thread", Pointer.NULL, Pointer.NULL, THREAD_SERIALIZED, new IntByReference());
    rank = ask("MPI_Comm_rank");
    size = ask("MPI_Comm_size");
  }

  /** The ranks of the job that started this process, or {@link Ranks#ALONE} if none did. */
  public static synchronized Ranks join() {
    Placement.refuseOtherLaunchers(System.getenv());
    Placement placement = Placement.ofThisProcess();
    if (placement.size() == 1) {
      return ALONE;
    }
    if (joined == null) {
      try {
        joined = new Mpi(NativeLibrary.getInstance(LIBRARY));
      } catch (UnsatisfiedLinkError e) {
        throw UNAVAILABLE
            .because(
                "this is one of %d ranks, and Open MPI's %s cannot be loaded. Install Open MPI, or"
                    + " name its library in JEPA4J_MPI_LIBRARY.",
                placement.size(), LIBRARY)
            .from(e);
      }
    }
    if (joined.size != placement.size()) {
      throw UNAVAILABLE.because(
          "%d tasks were started, and MPI sees %d. Start them with `srun --mpi=pmix`, or with"
              + " mpirun.",
          placement.size(), joined.size);
    }
    return joined;
  }

  /**
   * Call it only after success: a rank that exits without it ends the whole job, which is what a
   * failure should do.
   */
  public static synchronized void leave() {
    if (joined != null) {
      joined.call("MPI_Finalize");
      joined = null;
    }
  }

  @Override
  public int rank() {
    return rank;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public void sumFloats(ByteBuffer values) {
    reduce(values, values.capacity() / Float.BYTES, "ompi_mpi_float");
  }

  @Override
  public double[] sum(double... values) {
    double[] sums = values.clone();
    reduce(sums, sums.length, "ompi_mpi_double");
    return sums;
  }

  private void reduce(Object values, int count, String type) {
    if (count > 0) {
      call(
          "MPI_Allreduce",
          IN_PLACE,
          values,
          count,
          library.getGlobalVariableAddress(type),
          library.getGlobalVariableAddress("ompi_mpi_op_sum"),
          world);
    }
  }

  private int ask(String function) {
    IntByReference answer = new IntByReference();
    call(function, world, answer);
    return answer.getValue();
  }

  private void call(String function, @Nullable Object... arguments) {
    int status = library.getFunction(function).invokeInt(arguments);
    if (status != 0) {
      throw UNAVAILABLE.because(
          "%s failed with code %d. Check the other ranks, then add --resume.", function, status);
    }
  }
}
