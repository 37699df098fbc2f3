package io.jepa4j.core.vision.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.testing.Pictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Decoders reserve the heap that they will take, before they take it. */
class DecodingMemoryTest {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final int MAX_PIXELS = 1 << 16;

  private final AtomicLong reserved = new AtomicLong();

  @ParameterizedTest
  @CsvSource({
    "png, 5",
    "png, 6",
    "png, 11",
    "jpeg, 5",
    "jpeg, 10",
    "tiff, 5",
    "tiff, 11",
    "bmp, 5",
    "gif, 13"
  })
  void theEstimateIsNearWhatIsAllocated(String format, int imageType) {
    byte[] file = Pictures.encode(new BufferedImage(800, 600, imageType), format, options -> {});
    ImageDecoder decoder = decoder(2_000_000, reserved::set);
    decoder.decode(file); // which loads the classes
    long before = THREADS.getCurrentThreadAllocatedBytes();
    decoder.decode(file);
    double allocated = (double) (THREADS.getCurrentThreadAllocatedBytes() - before);
    // The PNG and TIFF readers also allocate a copy of each row, which is garbage at once.
    assertThat(reserved.get() / allocated).isBetween(format.matches("png|tiff") ? 0.5 : 0.8, 1.2);
  }

  @Test
  void aRefusalOrAFullHeapPassesThroughUnchanged() {
    Jepa4jException busy = Jepa4jException.Kind.BUSY.because("no room.");
    OutOfMemoryError full = new OutOfMemoryError();
    for (byte[] file :
        List.of(Pictures.png(1), Pictures.fixture("planes.tif"), Pictures.fixture("odd.heic"))) {
      assertThatThrownBy(
              () ->
                  decoder(
                          MAX_PIXELS,
                          bytes -> {
                            throw busy;
                          })
                      .decode(file))
          .isSameAs(busy);
      assertThatThrownBy(
              () ->
                  decoder(
                          MAX_PIXELS,
                          bytes -> {
                            throw new IllegalStateException(full);
                          })
                      .decode(file))
          .isSameAs(full);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "zstandard.tif",
        "planes.tif",
        "tiles.tif",
        "longs.tif",
        "infrared.tif",
        "no-data.tif",
        "thumbnail.tif",
        "xmp.tif",
        "xmp.png",
        "xmp.webp"
      })
  void aDamagedMaskGivesPixelsOrOneLineInBoundedMemory(String name, @TempDir Path folder)
      throws IOException {
    byte[] file = Pictures.fixture(name);
    ImageDecoder decoder = decoder(MAX_PIXELS, bytes -> {});
    decoder.decode(file); // which loads the classes
    Random random = new Random(name.hashCode());
    for (int round = 0; round < Integer.getInteger("damage.rounds", 100); round++) {
      byte[] damaged =
          Arrays.copyOf(file, round % 10 == 0 ? 1 + random.nextInt(file.length) : file.length);
      for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
        damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      }
      Path mask = Files.write(folder.resolve(name), damaged);
      long before = THREADS.getCurrentThreadAllocatedBytes();
      try {
        MaskPixels pixels =
            decoder.decodeMask(mask, List.of(MaskPixels.Source.values()).get(round % 3));
        assertThat(pixels.colours()).hasSize(pixels.width() * pixels.height());
      } catch (Jepa4jException e) {
        assertThat(e.getMessage()).startsWith(mask + ": ").endsWith(".").hasLineCount(1);
      }
      assertThat(THREADS.getCurrentThreadAllocatedBytes() - before)
          .as("bytes in round %d", round)
          .isLessThan(32 << 20);
    }
  }

  private static ImageDecoder decoder(long maxPixels, LongConsumer memory) {
    return new ImageDecoder(new InputLimits(maxPixels, 1, 1, null, () -> false, memory), null);
  }
}
