package io.jepa4j.service.access;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.jepa4j.core.storage.Sha256;

/**
 * An API key, known only by its digest. Digests have one length, so comparing them reveals none.
 */
public record Key(byte[] digest, boolean writes) {
  /** No message repeats the secret. */
  public static Key of(String secret, boolean writes) {
    if (!secret.matches("[!-~&&[^,\"']]+")) {
      throw INVALID.because(
          "a key is empty, or holds a space, a comma, a quote or a character beyond ASCII. Make one"
              + " with `openssl rand -hex 24`.");
    }
    return new Key(digestOf(secret), writes);
  }

  static byte[] digestOf(String secret) {
    return Sha256.of(secret).getBytes(US_ASCII);
  }
}
