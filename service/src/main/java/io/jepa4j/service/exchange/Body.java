package io.jepa4j.service.exchange;

import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongConsumer;

/**
 * The bytes of a request or a reply, in small blocks. Unlike one array, it is never copied as it
 * grows. One thread uses it at a time.
 */
public final class Body extends OutputStream {
  private static final int MAX_BLOCK_BYTES = 64 << 10;

  private final Deque<ByteBuffer> blocks = new ArrayDeque<>();
  private final LongConsumer meter;
  private long size;

  /** The meter is told of each block before it is made, and throws to refuse it. */
  public Body(LongConsumer meter) {
    this.meter = meter;
  }

  /** Makes one whose bytes are counted elsewhere. */
  public Body() {
    this(bytes -> {});
  }

  /** How many bytes have been written. */
  public long size() {
    return size;
  }

  @Override
  public void write(int value) {
    write(new byte[] {(byte) value});
  }

  @Override
  public void write(byte[] bytes) {
    write(bytes, 0, bytes.length);
  }

  @Override
  public void write(byte[] bytes, int from, int length) {
    for (int done = 0; done < length; ) {
      if (blocks.isEmpty() || !blocks.getLast().hasRemaining()) {
        int capacity = (int) Math.min(MAX_BLOCK_BYTES, Math.max(length - done, size));
        meter.accept(capacity);
        blocks.add(ByteBuffer.allocate(capacity));
      }
      int count = Math.min(length - done, blocks.getLast().remaining());
      blocks.getLast().put(bytes, from + done, count);
      done += count;
      size += count;
    }
  }

  /** Takes all the bytes out, as one array. */
  public byte[] takeAll() {
    ByteBuffer whole = ByteBuffer.allocate(Math.toIntExact(size));
    while (!isEmpty()) {
      whole.put(blocks.remove().flip());
    }
    return whole.array();
  }

  boolean isEmpty() {
    return blocks.isEmpty();
  }

  byte[] takeBlock() {
    ByteBuffer block = blocks.remove().flip();
    byte[] bytes = new byte[block.remaining()];
    block.get(bytes);
    return bytes;
  }

  void discard() {
    blocks.clear();
  }
}
