package io.jepa4j.core.input;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.storage.Content;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnsupportedFormatsTest {
  @ParameterizedTest
  @CsvSource({
    "0, ff0add40, JPEG XL, PNG",
    "0, 0000000c4a584c200d0a870a, JPEG XL, PNG",
    "128, 4449434d02000000, DICOM, PNG",
    "0, 504152311504, Parquet, CSV",
    "0, 255044462d312e370a, PDF, .txt",
    "0, 28b52ffd, Zstandard, Decompress"
  })
  void aFormatIsNamedWithItsRemedy(int offset, String signature, String name, String remedy) {
    Content file = Content.of(HexFormat.of().parseHex("00".repeat(offset) + signature));
    assertThatThrownBy(() -> UnsupportedFormats.check(file)).hasMessageContainingAll(name, remedy);
  }

  @ParameterizedTest
  @CsvSource({"xl/workbook.xml, xlsx", "word/document.xml, docx", "a.npy, npz", "a.csv, ZIP"})
  void zipArchivesAreToldApartByTheirMembers(String member, String name) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(file)) {
      zip.putNextEntry(new ZipEntry("docProps/" + "x".repeat(500)));
      zip.putNextEntry(new ZipEntry(member));
    }
    assertThatThrownBy(() -> UnsupportedFormats.check(Content.of(file.toByteArray())))
        .hasMessageContaining(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "PAR1,PAR2\n1,2", "PAR1\tPAR2", "PK,dose", "%PDF-1.7 is a header"})
  void textThatStartsLikeASignatureIsLeftAlone(String text) {
    for (Charset charset : List.of(UTF_8, UTF_16, UTF_16LE)) {
      assertThatCode(() -> UnsupportedFormats.check(Content.of(text.getBytes(charset))))
          .doesNotThrowAnyException();
    }
  }
}
