package io.jepa4j.service.start;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;

/** Reads bytes as Kubernetes writes them: 64M is decimal and 64Mi binary. A final B is allowed. */
final class ByteSize implements CommandLine.ITypeConverter<Long> {
  private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?) ?(?:([KMG])(I)?)?B?");

  @Override
  public Long convert(String text) {
    Matcher size = SIZE.matcher(text.toUpperCase(Locale.ROOT));
    if (!size.matches()) {
      throw new CommandLine.TypeConversionException(
          "'" + text + "' is not a size such as 500000, 64MB or 1GiB");
    }
    int power = size.group(2) == null ? 0 : 1 + "KMG".indexOf(size.group(2));
    double unit = Math.pow(size.group(3) == null ? 1000 : 1024, power);
    return Math.round(Double.parseDouble(size.group(1)) * unit);
  }
}
