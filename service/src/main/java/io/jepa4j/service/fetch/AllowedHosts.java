package io.jepa4j.service.fetch;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Hosts as {@code NAME}, for the scheme's own port, or {@code NAME:PORT}. Names match exactly. */
public final class AllowedHosts {
  private static final Pattern HOST =
      Pattern.compile("(?i)([a-z0-9.-]+|\\[[0-9a-f:]+])(:([1-9]\\d{0,3}|[1-6]\\d{4}))?");

  private final Set<String> hosts;

  public AllowedHosts(List<String> hosts) {
    for (String host : hosts) {
      if (!HOST.matcher(host).matches()) {
        throw INVALID.because(
            "--url-hosts has \"%s\". Give a name such as images.example.com, or NAME:PORT.", host);
      }
    }
    this.hosts =
        hosts.stream().map(host -> host.toLowerCase(Locale.ROOT)).collect(Collectors.toSet());
  }

  /** Messages name the host only: the rest of an address may be a signed secret. */
  URI require(String url) {
    if (hosts.isEmpty()) {
      throw UNSUITABLE.because(
          "this service fetches no URLs. Send the file itself, or allow its host with"
              + " --url-hosts.");
    }
    URI address;
    try {
      address = new URI(url);
    } catch (URISyntaxException e) {
      throw INVALID.because("the URL is malformed (%s). Percent-encode it.", e.getReason());
    }
    boolean secure = "https".equalsIgnoreCase(address.getScheme());
    if (!(secure || "http".equalsIgnoreCase(address.getScheme()))
        || address.getHost() == null
        || address.getRawUserInfo() != null) {
      throw INVALID.because(
          "only http:// and https:// addresses with a host and no user name are fetched. Send the"
              + " file itself.");
    }
    String name = address.getHost().toLowerCase(Locale.ROOT);
    int usual = secure ? 443 : 80;
    int port = address.getPort() < 0 ? usual : address.getPort();
    if (!hosts.contains(name + ":" + port) && !(port == usual && hosts.contains(name))) {
      throw UNSUITABLE.because(
          "%.255s:%d is not among the hosts that this service fetches from. Send the file itself,"
              + " or add it to --url-hosts.",
          name, port);
    }
    return address;
  }
}
