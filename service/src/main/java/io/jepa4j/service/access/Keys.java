package io.jepa4j.service.access;

import io.jepa4j.core.error.Jepa4jException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The keys that the service accepts. With none, it asks for none. */
public final class Keys {
  private static final Logger LOG = Logger.getLogger(Keys.class);

  private final List<Key> given;
  private final @Nullable Path file;
  private volatile List<Key> all;
  private String lastWarning = "";

  public Keys(List<Key> given, @Nullable Path file) {
    this.given = List.copyOf(given);
    this.file = file;
    all = read();
  }

  public boolean isEmpty() {
    return all.isEmpty();
  }

  /** Reads the file again. One that is damaged, or half written, changes nothing. */
  public void refresh() {
    try {
      all = read();
      lastWarning = "";
    } catch (Jepa4jException e) {
      if (!lastWarning.equals(e.getMessage())) {
        lastWarning = e.getMessage();
        LOG.warnf("The earlier keys stay in force. %s", lastWarning);
      }
    }
  }

  /** Compares with every key, in constant time. Of a key that is listed twice, the last counts. */
  Optional<Key> find(String secret) {
    byte[] digest = Key.digestOf(secret);
    Key found = null;
    for (Key key : all) {
      found = MessageDigest.isEqual(key.digest(), digest) ? key : found;
    }
    return Optional.ofNullable(found);
  }

  private List<Key> read() {
    return file == null
        ? given
        : Stream.concat(given.stream(), KeyFile.read(file).stream()).toList();
  }
}
