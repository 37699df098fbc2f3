package io.jepa4j.service.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class MultipartTest {
  private static final String TYPE = "multipart/form-data; boundary=\"a=b\"";

  @Test
  void anyBytesComeOutAsTheyWentIn() {
    String[] pieces = {"\r", "\n", "\r\n", "--", "-", "a=", "\0", "\u00ff", " ", "x".repeat(4090)};
    Random random = new Random(1);
    for (int round = 0; round < 300; round++) {
      List<String> contents = new ArrayList<>();
      StringBuilder body = new StringBuilder();
      for (int part = 0; part < 3; part++) {
        contents.add(
            random
                .ints(random.nextInt(6), 0, pieces.length)
                .mapToObj(i -> pieces[i])
                .collect(Collectors.joining()));
        body.append(
            "--a=b\r\nContent-Disposition: form-data; name=f\r\n\r\n"
                + contents.get(part)
                + "\r\n");
      }
      assertThat(split(TYPE, (body + "--a=b--").getBytes(ISO_8859_1)))
          .extracting(part -> new String(part.content(), ISO_8859_1))
          .isEqualTo(contents);
    }
  }

  @Test
  void namesStayAsSentAndAPartIsNeverSplitFurther() {
    String body =
        """
        a preamble
        --a=b
        content-disposition: form-data; name="f"; filename="é/a;b, c=d:.eml"
        Content-Type: multipart/mixed; boundary=inner

        --inner--
        --a=b
        Content-Disposition: form-data; name=top_k
        Content-Transfer-Encoding: base64

        Mw==
        --a=b--
        """;
    assertThat(split(TYPE, body.replace("\n", "\r\n").getBytes(UTF_8)))
        .extracting(
            part -> part.name() + "|" + part.fileName() + "|" + new String(part.content(), UTF_8))
        .containsExactly("f|é/a;b, c=d:.eml|--inner--", "top_k||3");
  }

  @Test
  void aBodyThatIsCutOffOrHasNoBoundaryIsRefused() {
    String part = "--a=b\r\nContent-Disposition: form-data; name=f\r\n\r\ntext";
    for (String body : List.of("", "text", part, part + "\r\n--a=b\r\n")) {
      assertThatThrownBy(() -> split(TYPE, body.getBytes(UTF_8)))
          .as(body)
          .hasMessageContaining("cannot be read");
    }
    assertThatThrownBy(() -> split("multipart/form-data", part.getBytes(UTF_8)))
        .hasMessageContaining("no usable boundary");
  }

  private static List<Multipart.Part> split(String type, byte[] body) {
    List<Multipart.Part> parts = new ArrayList<>();
    Multipart.split(type, body, parts::add);
    return parts;
  }
}
