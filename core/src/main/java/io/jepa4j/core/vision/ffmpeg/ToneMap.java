package io.jepa4j.core.vision.ffmpeg;

import static org.bytedeco.ffmpeg.global.avutil.AVCOL_PRI_BT709;
import static org.bytedeco.ffmpeg.global.avutil.AVCOL_PRI_SMPTE432;
import static org.bytedeco.ffmpeg.global.avutil.AVCOL_TRC_ARIB_STD_B67;
import static org.bytedeco.ffmpeg.global.avutil.AVCOL_TRC_SMPTE2084;

import java.util.function.DoubleUnaryOperator;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.javacpp.ShortPointer;

/**
 * Turns HDR pixels, in PQ or HLG, into the ordinary BT.709 ones that models were trained on. The
 * reference white of 203 nits stays nearly white, and what is brighter is compressed into the last
 * levels. The curve is fixed, so a pixel does not depend on the rest of its frame or on metadata.
 */
final class ToneMap {
  private static final double WHITE_NITS = 203;
  private static final double HLG_PEAK_NITS = 1000;
  private static final double DISPLAY_GAMMA = 2.4;

  /** The share of white up to which light is kept as it is. */
  private static final float KNEE = 0.75f;

  private static final int STEPS = 4096;

  // Linear RGB to BT.709's primaries, row by row.
  private static final float[] FROM_BT2020 = {
    1.6605f, -0.5876f, -0.0728f, -0.1246f, 1.1329f, -0.0083f, -0.0182f, -0.1006f, 1.1187f
  };
  private static final float[] FROM_P3 = {
    1.2249f, -0.2249f, 0, -0.0421f, 1.0421f, 0, -0.0196f, -0.0786f, 1.0983f
  };
  private static final float[] FROM_BT709 = {1, 0, 0, 0, 1, 0, 0, 0, 1};

  private static final float[] PQ_LIGHT = table(signal -> pqNits(signal) / WHITE_NITS);
  private static final float[] HLG_SCENE_LIGHT = table(ToneMap::hlgSceneLight);

  // These two are looked up by the square root of light, which resolves the shadows.
  private static final float[] HLG_GAIN =
      table(root -> Math.pow(root * root, 0.2) * HLG_PEAK_NITS / WHITE_NITS);
  private static final float[] LEVEL =
      table(root -> 255 * Math.pow(root * root, 1 / DISPLAY_GAMMA));

  private final boolean hlg;
  private final float[] matrix;

  /** Takes FFmpeg's codes. HDR that names no primaries has BT.2020's. */
  ToneMap(int transfer, int primaries) {
    hlg = transfer == AVCOL_TRC_ARIB_STD_B67;
    matrix =
        switch (primaries) {
          case AVCOL_PRI_BT709 -> FROM_BT709;
          case AVCOL_PRI_SMPTE432 -> FROM_P3;
          default -> FROM_BT2020;
        };
  }

  static boolean isHdr(int transfer) {
    return transfer == AVCOL_TRC_SMPTE2084 || transfer == AVCOL_TRC_ARIB_STD_B67;
  }

  /** Converts a frame of 12-bit green, blue and red planes to rows of 8-bit RGB. */
  void apply(AVFrame frame, byte[] out) {
    short[][] planes = new short[3][frame.width()];
    for (int y = 0; y < frame.height(); y++) {
      for (int i = 0; i < planes.length; i++) {
        new ShortPointer(frame.data(i))
            .position((long) y * frame.linesize(i) / Short.BYTES)
            .get(planes[i]);
      }
      applyToRow(planes, out, 3 * y * frame.width());
    }
  }

  private void applyToRow(short[][] planes, byte[] out, int start) {
    float[] light = hlg ? HLG_SCENE_LIGHT : PQ_LIGHT;
    for (int x = 0, at = start; x < planes[0].length; x++) {
      float r = light[planes[2][x]];
      float g = light[planes[0][x]];
      float b = light[planes[1][x]];
      float gain = hlg ? byRoot(HLG_GAIN, 0.2627f * r + 0.6780f * g + 0.0593f * b) : 1;
      float red = gain * (matrix[0] * r + matrix[1] * g + matrix[2] * b);
      float green = gain * (matrix[3] * r + matrix[4] * g + matrix[5] * b);
      float blue = gain * (matrix[6] * r + matrix[7] * g + matrix[8] * b);
      float scale = compression(Math.max(red, Math.max(green, blue)));
      out[at++] = (byte) Math.round(byRoot(LEVEL, scale * red));
      out[at++] = (byte) Math.round(byRoot(LEVEL, scale * green));
      out[at++] = (byte) Math.round(byRoot(LEVEL, scale * blue));
    }
  }

  /** Reinhard's curve above the knee. One factor for all three channels keeps the hue. */
  private static float compression(float brightest) {
    float over = brightest - KNEE;
    return over <= 0 ? 1 : (KNEE + (1 - KNEE) * over / (over + 1 - KNEE)) / brightest;
  }

  /** The EOTF of SMPTE ST 2084. */
  private static double pqNits(double signal) {
    double power = Math.pow(signal, 1 / 78.84375);
    return 10_000
        * Math.pow(Math.max(0, power - 0.8359375) / (18.8515625 - 18.6875 * power), 16384.0 / 2610);
  }

  /** The inverse OETF of BT.2100's HLG, from 0 to 1. */
  private static double hlgSceneLight(double signal) {
    return signal <= 0.5
        ? signal * signal / 3
        : (Math.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
  }

  private static float byRoot(float[] table, float light) {
    return table[(int) (Math.sqrt(Math.max(0, Math.min(1, light))) * (STEPS - 1) + 0.5)];
  }

  private static float[] table(DoubleUnaryOperator function) {
    float[] table = new float[STEPS];
    for (int i = 0; i < STEPS; i++) {
      table[i] = (float) function.applyAsDouble(i / (STEPS - 1.0));
    }
    return table;
  }
}
