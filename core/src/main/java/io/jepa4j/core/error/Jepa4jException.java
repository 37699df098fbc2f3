package io.jepa4j.core.error;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A failure that is not a bug. Its message is one line that names the cause and the remedy. */
public final class Jepa4jException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Why something was refused. Later releases may add kinds. */
  public enum Kind {
    /** A request, option or setting is malformed, empty or out of range. */
    INVALID,
    /** A named file or model does not exist. */
    NOT_FOUND,
    /** A request contradicts what is stored. */
    CONFLICT,
    /** An input is past a limit. */
    TOO_LARGE,
    /** An input is in no format that is read. */
    UNKNOWN_FORMAT,
    /** An input is in a known format, but damaged. */
    UNREADABLE,
    /** An input is sound, but this model cannot answer for it. */
    UNSUITABLE,
    /** Too much work is waiting; the same call may succeed later. */
    BUSY,
    /** A device, a disk or another system is not to be had. */
    UNAVAILABLE;

    /** An exception of this kind, with a message in the syntax of {@link String#format}. */
    @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency of every user
    public Jepa4jException because(String format, @Nullable Object... arguments) {
      return new Jepa4jException(this, String.format(Locale.ROOT, format, arguments), "", null);
    }
  }

  private final Kind kind;
  private final String flag;

  private Jepa4jException(Kind kind, String message, String flag, @Nullable Throwable cause) {
    // File names and library messages may hold line breaks and terminal escapes.
    super(message.replaceAll("\\s*\\p{Cntrl}+\\s*", " "), cause);
    this.kind = kind;
    this.flag = flag;
  }

  /** Puts a failed file operation into words. */
  public static Jepa4jException of(Path file, IOException cause) {
    return of(cause).at(file);
  }

  /** Puts a failed file operation into words, for a caller that will name the file. */
  public static Jepa4jException of(IOException cause) {
    if (cause instanceof NoSuchFileException) {
      return Kind.NOT_FOUND.because("no such file or folder. Check the path.").from(cause);
    }
    String reason = cause.getMessage();
    if (cause instanceof AccessDeniedException) {
      reason = "permission denied";
    } else if (cause instanceof FileAlreadyExistsException inTheWay) {
      reason = inTheWay.getFile() + " is in the way";
    } else if (cause instanceof FileSystemException system && system.getReason() != null) {
      reason = system.getReason();
    }
    return Kind.UNAVAILABLE
        .because("%s. Check the path, its permissions and the free space.", reason)
        .from(cause);
  }

  public Kind kind() {
    return kind;
  }

  /** This failure, said of a place: a file, a line, or an input's index. */
  public Jepa4jException at(Object place) {
    return new Jepa4jException(kind, place + ": " + getMessage(), flag, this);
  }

  /** This failure, with the exception that revealed it. */
  public Jepa4jException from(Throwable cause) {
    return new Jepa4jException(kind, getMessage(), flag, cause);
  }

  /** This failure, with the flag that its remedy needs. Callers of the Java API do not see it. */
  public Jepa4jException withFlag(String remedy) {
    return new Jepa4jException(kind, getMessage(), remedy, getCause());
  }

  /**
   * The message for users of the commands and the service. It ends with any {@link #withFlag flag}.
   */
  public String messageWithFlag() {
    return flag.isEmpty()
        ? getMessage()
        : getMessage().replaceFirst("\\.$", "") + " (" + flag + ").";
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
