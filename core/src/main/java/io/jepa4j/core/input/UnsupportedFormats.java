package io.jepa4j.core.input;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.jepa4j.core.modality.InputKind;
import io.jepa4j.core.storage.Content;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The formats that are recognised but not read, each with what to convert it to. No signature here
 * matches plain text, so a reader of text may ask before it decodes.
 */
public final class UnsupportedFormats {
  private static final String ZIP = "PK\\x03\\x04";
  private static final String TO_PICTURE = "Convert it to PNG or JPEG.";
  private static final String TO_DEEP_PICTURE = "Convert each image in it to a 16-bit PNG or TIFF.";
  private static final String DEVELOP = "Export it from a photo editor as JPEG or TIFF.";
  private static final String TO_CSV = "Export it as CSV.";
  private static final String ARRAY_TO_FILE = "Save a table as CSV, or an image as PNG or TIFF.";
  private static final String TO_TEXT = "Save its text as a .txt file, or its pages as PNG.";
  private static final String DECOMPRESS = "Decompress it first.";
  private static final String UNPACK = "Unpack it, and give the files in it.";

  /** A ZIP archive lists its members within so many of its last bytes, unless it has very many. */
  private static final int ZIP_DIRECTORY_BYTES = 1 << 16;

  /** A format. If it is a ZIP archive, {@code member} is part of the name of a file in it. */
  private record Format(String name, Pattern signature, String member, String remedy) {}

  private static final List<Format> FORMATS =
      List.of(
          format("a DICOM file", ".{128}DICM\\x02\\x00", TO_DEEP_PICTURE),
          format("a NIfTI volume", ".{344}n[+i]1\\x00|.{4}n[+i]2\\x00\\r\\n", TO_DEEP_PICTURE),
          format("a FITS file", "SIMPLE  = {20}T", TO_DEEP_PICTURE),
          format("a JPEG XL image", "\\xFF\\x0A|\\x00{3}\\x0CJXL ", TO_PICTURE),
          format("a JPEG 2000 image", "\\xFF\\x4F\\xFF\\x51|\\x00{3}\\x0CjP  ", TO_PICTURE),
          format("a JPEG XR image", "II\\xBC\\x01", TO_PICTURE),
          format("an OpenEXR image", "v/1\\x01", "Convert it to TIFF or PNG."),
          format("a Photoshop document", "8BPS\\x00", TO_PICTURE),
          format("a Canon CR3 camera raw file", ".{4}ftypcrx ", DEVELOP),
          format("a Fujifilm RAF camera raw file", "FUJIFILMCCD-RAW", DEVELOP),
          format("an Olympus ORF camera raw file", "IIR[OS]\\x08\\x00|MMOR\\x00", DEVELOP),
          format("a Panasonic RW2 camera raw file", "IIU\\x00", DEVELOP),
          format("a PDF document", "%PDF-\\d\\.\\d\\s*[\\r\\n]", TO_TEXT),
          format("a Parquet table", "PAR[1E][\\x00-\\x08\\x15-\\x1A]", TO_CSV),
          format("an Arrow or Feather table", "ARROW1\\x00|FEA1\\x00", TO_CSV),
          format("an Avro file", "Obj\\x01", "Export it as CSV or JSON lines."),
          format("an SQLite database", "SQLite format 3\\x00", "Export a table of it as CSV."),
          format("a NetCDF file", "CDF[\\x01\\x02\\x05]", ARRAY_TO_FILE),
          format("a MATLAB file", "MATLAB 5\\.0 MAT-file.{105}[\\x00\\x01]", ARRAY_TO_FILE),
          format("a NumPy array", "\\x93NUMPY", ARRAY_TO_FILE),
          format("a Python pickle", "\\x80[\\x02-\\x05]", ARRAY_TO_FILE),
          format("a Windows event log", "ElfFile\\x00", "Export it as text or JSON lines."),
          format("a systemd journal", "LPKSHHRH", "Export it with journalctl -o json."),
          format("an Office file (xls, doc)", "\\xD0\\xCF\\x11\\xE0", "Save it as CSV or text."),
          zip("an Excel workbook (xlsx)", "xl/workbook.", "Save the sheet as CSV."),
          zip("a Word document (docx)", "word/document", TO_TEXT),
          zip("a PowerPoint file (pptx)", "ppt/presentation.", TO_TEXT),
          zip("an OpenDocument file (ods, odt)", "content.xml", "Save it as CSV or text."),
          zip("a NumPy archive (npz)", ".npyPK", ARRAY_TO_FILE),
          format("a ZIP archive", ZIP, UNPACK),
          format("a 7z archive", "7z\\xBC\\xAF", UNPACK),
          format("a RAR archive", "Rar!\\x1A\\x07", UNPACK),
          format("a bzip2 file", "BZh[1-9]1AY&SY", DECOMPRESS),
          format("an xz file", "\\xFD7zXZ\\x00", DECOMPRESS),
          format("an LZ4 file", "\\x04\\x22\\x4D\\x18", DECOMPRESS),
          format("a Zstandard file", "\\x28\\xB5\\x2F\\xFD", DECOMPRESS));

  private UnsupportedFormats() {}

  /** Throws an error that names the content's format and the remedy, if it is one of these. */
  public static void check(Content content) throws IOException {
    String start = new String(content.start(InputKind.SIGNATURE_BYTES), ISO_8859_1);
    for (Format format : FORMATS) {
      if (format.signature().matcher(start).lookingAt()
          && (format.member().isEmpty() || end(content).contains(format.member()))) {
        throw UNKNOWN_FORMAT.because(
            "this is %s, which is not read. %s", format.name(), format.remedy());
      }
    }
  }

  private static String end(Content content) throws IOException {
    try (Content.Reader reader = content.open()) {
      ByteBuffer end = ByteBuffer.allocate((int) Math.min(reader.size(), ZIP_DIRECTORY_BYTES));
      reader.read(reader.size() - end.capacity(), end);
      return new String(end.array(), ISO_8859_1);
    }
  }

  private static Format format(String name, String signature, String remedy) {
    return new Format(name, Pattern.compile(signature, Pattern.DOTALL), "", remedy);
  }

  private static Format zip(String name, String member, String remedy) {
    return new Format(name, Pattern.compile(ZIP), member, remedy);
  }
}
