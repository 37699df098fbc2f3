package io.jepa4j.core.storage;

import com.fasterxml.jackson.annotation.JacksonInject;
import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/**
 * A file that a model needs beside its weights, such as a tokenizer. The manifest holds its name
 * and checksum, so it counts towards the fingerprint. Its content is read on first use.
 */
public final class Attachment {
  private final String name;
  private final String sha256;
  private final Path folder;
  private byte @Nullable [] content;

  /** {@link Json#readerIn} supplies the folder. */
  @JsonCreator
  Attachment(
      @JsonProperty("name") String name,
      @JsonProperty("sha256") String sha256,
      @JacksonInject Path folder) {
    if (!name.matches("\\w[\\w.-]*")) {
      throw Jepa4jException.Kind.UNREADABLE.because("\"%.100s\" is not a plain file name", name);
    }
    this.name = name;
    this.sha256 = sha256;
    this.folder = folder;
  }

  public static Attachment of(String name, byte[] content) {
    Attachment attachment = new Attachment(name, checksum(content), Path.of(""));
    attachment.content = content;
    return attachment;
  }

  @JsonProperty
  public String name() {
    return name;
  }

  @JsonProperty
  public String sha256() {
    return sha256;
  }

  /** The array is shared, not copied. */
  public synchronized byte[] content() {
    if (content == null) {
      Path file = folder.resolve(name);
      try {
        byte[] read = Files.readAllBytes(file);
        if (!checksum(read).equals(sha256)) {
          throw Jepa4jException.Kind.UNREADABLE.because(
              "%s: the file does not match its checksum. Copy the bundle again, or export it anew.",
              file);
        }
        content = read;
      } catch (IOException e) {
        throw Jepa4jException.of(file, e);
      }
    }
    return content;
  }

  public void writeInto(Path destination) {
    Staged.write(destination.resolve(name), content());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Attachment that && name.equals(that.name) && sha256.equals(that.sha256);
  }

  @Override
  public int hashCode() {
    return sha256.hashCode();
  }

  private static String checksum(byte[] content) {
    MessageDigest digest = Sha256.start();
    digest.update(content);
    return Sha256.finish(digest);
  }
}
