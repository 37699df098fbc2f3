package io.jepa4j.export.hub;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.export.progress.Progress;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Speaks the hub's download protocol. Redirects are followed here, to decide who gets the token.
 */
final class HubClient {
  private static final int MAX_REDIRECTS = 8;
  private static final int MAX_WAITS = 5;

  /** The hub counts requests in windows of five minutes. */
  private static final long MAX_WAIT_SECONDS = 310;

  private static final Pattern RESET = Pattern.compile("\\bt=(\\d{1,9})");
  private static final int CONNECT_MILLIS = 15_000;
  private static final int SILENCE_MILLIS = 120_000;

  /**
   * What the hub says of a file.
   *
   * @param etag the SHA-256 of a large file, or the Git hash of a small one
   * @param size -1 if the hub does not say
   */
  record Remote(URI address, String commit, String etag, long size) {}

  /** The hub knows no such model, or will not show it to this user. */
  static final class Refused extends IOException {
    private static final long serialVersionUID = 1L;

    Refused(int status, String problem) {
      super(("the hub answers " + status + " " + problem).strip());
    }
  }

  private final HubSettings settings;

  HubClient(HubSettings settings) {
    this.settings = settings;
  }

  /**
   * Describes a file, or gives nothing if the model has no such file. Only a patient call waits out
   * a rate limit.
   */
  Optional<Remote> describe(String id, String revision, String file, boolean patient)
      throws IOException {
    URI address =
        URI.create(
            settings.endpoint()
                + "/"
                + id
                + "/resolve/"
                + URLEncoder.encode(revision, UTF_8)
                + "/"
                + file);
    HttpURLConnection reply =
        patient ? sendPatiently("HEAD", address, 0) : send("HEAD", address, 0);
    try {
      int status = reply.getResponseCode();
      String problem = requireNonNullElse(reply.getHeaderField("X-Error-Code"), "");
      if (status == 401
          || status == 403
          || problem.matches("RepoNotFound|RevisionNotFound|GatedRepo")) {
        throw new Refused(status, problem);
      }
      if (status == 404) {
        return Optional.empty();
      }
      requireSuccess(status < 400, status);
      String commit = requireNonNullElse(reply.getHeaderField("X-Repo-Commit"), "");
      String etag =
          header(reply, "X-Linked-Etag", "ETag").replaceFirst("^W/", "").replace("\"", "");
      // Both become file names.
      if (!commit.matches("\\p{XDigit}{40}") || !etag.matches("[\\w-]{8,128}")) {
        throw new IOException("its reply names no commit or checksum");
      }
      long size =
          reply.getHeaderFieldLong(
              "X-Linked-Size", status == 200 ? reply.getContentLengthLong() : -1);
      return Optional.of(new Remote(address, commit, etag, size));
    } finally {
      reply.disconnect();
    }
  }

  /** Continues a file from its present length, or starts it again if the server cannot. */
  void download(Remote remote, FileChannel file, LongConsumer progress) throws IOException {
    HttpURLConnection reply = sendPatiently("GET", remote.address(), file.size());
    try {
      int status = reply.getResponseCode();
      if (status == 200 || status == 416) {
        file.truncate(0);
      }
      requireSuccess(status == 200 || status == 206, status);
      file.position(file.size());
      try (InputStream in = reply.getInputStream()) {
        OutputStream out = Channels.newOutputStream(file);
        byte[] chunk = new byte[1 << 16];
        for (int count;
            (remote.size() < 0 || file.size() <= remote.size()) && (count = in.read(chunk)) > 0; ) {
          out.write(chunk, 0, count);
          progress.accept(file.size());
        }
      }
      if (file.size() < remote.size()) {
        throw new EOFException("the connection ended early");
      }
    } finally {
      reply.disconnect();
    }
  }

  /** After a 429, waits for as long as the hub asks, or else for longer each time. */
  private HttpURLConnection sendPatiently(String method, URI address, long from)
      throws IOException {
    for (int waits = 0; ; waits++) {
      HttpURLConnection reply = send(method, address, from);
      if (reply.getResponseCode() != 429 || waits == MAX_WAITS) {
        return reply;
      }
      Matcher reset = RESET.matcher(requireNonNullElse(reply.getHeaderField("RateLimit"), ""));
      long asked =
          reset.find()
              ? Long.parseLong(reset.group(1))
              : reply.getHeaderFieldLong("Retry-After", 1L << waits);
      long seconds = Math.max(0, Math.min(asked, MAX_WAIT_SECONDS));
      reply.disconnect();
      Progress.say(
          "The hub limits the rate of requests. Waiting "
              + seconds
              + " s; HF_TOKEN raises the limit.");
      try {
        TimeUnit.SECONDS.sleep(seconds);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new IOException("the wait was interrupted", e);
      }
    }
  }

  /**
   * A HEAD stops at the reply that describes the file, which for a large one is itself a redirect.
   */
  private HttpURLConnection send(String method, URI first, long from) throws IOException {
    URI address = first;
    for (int hop = 0; hop < MAX_REDIRECTS; hop++) {
      HttpURLConnection connection = (HttpURLConnection) address.toURL().openConnection();
      connection.setInstanceFollowRedirects(false);
      connection.setRequestMethod(method);
      connection.setConnectTimeout(CONNECT_MILLIS);
      connection.setReadTimeout(SILENCE_MILLIS);
      connection.setRequestProperty("User-Agent", "jepa4j");
      connection.setRequestProperty("Accept", "*/*");
      connection.setRequestProperty("Accept-Encoding", "identity");
      if (from > 0) {
        connection.setRequestProperty("Range", "bytes=" + from + "-");
      }
      if (isHub(address)
          && settings.token().filter(token -> token.matches("\\p{Graph}+")).isPresent()) {
        connection.setRequestProperty("Authorization", "Bearer " + settings.token().orElseThrow());
      }
      String location =
          connection.getResponseCode() / 100 == 3 ? connection.getHeaderField("Location") : null;
      if (location == null
          || (method.equals("HEAD") && connection.getHeaderField("X-Linked-Size") != null)) {
        return connection;
      }
      connection.disconnect();
      address = redirect(address, location);
    }
    throw new IOException("too many redirects");
  }

  private static URI redirect(URI from, String location) throws IOException {
    try {
      URI to = from.resolve(new URI(location));
      if ("https".equals(to.getScheme()) || from.getScheme().equals(to.getScheme())) {
        return to;
      }
      throw new IOException("it redirects to a scheme that is not https");
    } catch (URISyntaxException e) {
      throw new IOException("it redirects to a malformed address", e);
    }
  }

  private boolean isHub(URI address) {
    URI hub = settings.endpoint();
    return hub.getScheme().equals(address.getScheme())
        && hub.getRawAuthority().equalsIgnoreCase(address.getRawAuthority());
  }

  private static String header(HttpURLConnection reply, String preferred, String other) {
    return requireNonNullElse(
        reply.getHeaderField(preferred), requireNonNullElse(reply.getHeaderField(other), ""));
  }

  private static void requireSuccess(boolean success, int status) throws IOException {
    if (!success) {
      throw new IOException("it answers " + status);
    }
  }
}
