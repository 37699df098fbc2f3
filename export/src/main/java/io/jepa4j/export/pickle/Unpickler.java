package io.jepa4j.export.pickle;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Interprets a pickle as data. Dicts become maps, lists and tuples lists, and calls are handed to
 * {@link TorchObjects}, which knows a closed set of names. Each opcode makes at most one small
 * object, so memory and time are bounded by the length of the input.
 */
final class Unpickler {
  /** Python's {@code None}. */
  enum None {
    NONE
  }

  private final ByteBuffer in;
  private final List<Object> stack = new ArrayList<>();
  private final Deque<Integer> marks = new ArrayDeque<>();
  private final Map<Integer, Object> memo = new HashMap<>();

  private final Consumer<TorchObjects.Storage> storages;

  private Unpickler(ByteBuffer in, Consumer<TorchObjects.Storage> storages) {
    this.storages = storages;
    this.in = in.order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Reads one pickle, leaving the buffer after it. */
  static Object load(ByteBuffer in) throws IOException {
    return load(in, storage -> {});
  }

  /** Also tells of each storage that the pickle refers to. */
  static Object load(ByteBuffer in, Consumer<TorchObjects.Storage> storages) throws IOException {
    Unpickler unpickler = new Unpickler(in, storages);
    try {
      for (int opcode; (opcode = in.get() & 255) != '.'; ) {
        unpickler.execute(opcode);
      }
      return unpickler.pop();
    } catch (BufferUnderflowException e) {
      throw new EOFException("it is cut off");
    } catch (ClassCastException
        | IndexOutOfBoundsException
        | java.util.NoSuchElementException
        | ArithmeticException e) {
      throw new IOException("its pickle is malformed", e);
    }
  }

  private void execute(int opcode) throws IOException {
    switch (opcode) {
      case 0x80 -> in.get(); // PROTO
      case 0x95 -> in.getLong(); // FRAME
      case 'N' -> push(None.NONE);
      case 0x88, 0x89 -> push(opcode == 0x88);
      case 'K' -> push((long) (in.get() & 255));
      case 'M' -> push((long) in.getChar());
      case 'J' -> push((long) in.getInt());
      case 0x8A -> push(integer(bytes(in.get() & 255)));
      case 'G' -> push(Double.longBitsToDouble(Long.reverseBytes(in.getLong())));
      case 'X', 'B' -> push(new String(bytes(in.getInt()), UTF_8));
      case 'U', 'C', 0x8C -> push(new String(bytes(in.get() & 255), UTF_8));
      case '(' -> marks.push(stack.size());
      case ')', ']', 0x8F -> push(new ArrayList<>()); // an empty tuple, list or set
      case 0x85, 0x86, 0x87 -> push(popFrom(stack.size() - (opcode - 0x84))); // TUPLE1 to TUPLE3
      case 't', 0x91 -> push(popFrom(marks.pop())); // a tuple or a frozen set
      case 'a' -> append(popFrom(stack.size() - 1));
      case 'e', 0x90 -> append(popFrom(marks.pop()));
      case '}' -> push(new LinkedHashMap<>());
      case 's' -> assign(popFrom(stack.size() - 2));
      case 'u' -> assign(popFrom(marks.pop()));
      case 'q' -> memo.put(in.get() & 255, top());
      case 'r' -> memo.put(in.getInt(), top());
      case 0x94 -> memo.put(memo.size(), top());
      case 'h' -> recall(in.get() & 255);
      case 'j' -> recall(in.getInt());
      case 'c' -> push(TorchObjects.global(line(), line()));
      case 0x93 -> { // STACK_GLOBAL
        String name = (String) pop();
        push(TorchObjects.global((String) pop(), name));
      }
      case 'R', 0x81 -> { // REDUCE and NEWOBJ
        List<?> arguments = (List<?>) pop();
        push(TorchObjects.call((TorchObjects.Global) pop(), arguments));
      }
      case 'b' -> pop(); // BUILD: only a state dict's version notes come this way.
      case 'Q' -> { // BINPERSID
        TorchObjects.Storage storage = TorchObjects.storage((List<?>) pop());
        storages.accept(storage);
        push(storage);
      }
      default ->
          throw new IOException(
              String.format(Locale.ROOT, "its pickle has the unknown opcode 0x%02X", opcode));
    }
  }

  private void push(Object value) {
    stack.add(value);
  }

  private Object top() {
    return stack.get(stack.size() - 1);
  }

  private Object pop() {
    return stack.remove(stack.size() - 1);
  }

  private List<Object> popFrom(int start) throws IOException {
    if (start > stack.size()) {
      throw new IOException("its pickle is malformed");
    }
    List<Object> tail = stack.subList(start, stack.size());
    List<Object> items = new ArrayList<>(tail);
    tail.clear();
    return items;
  }

  private void recall(int index) throws IOException {
    Object value = memo.get(index);
    if (value == null) {
      throw new IOException("its pickle is malformed");
    }
    push(value);
  }

  @SuppressWarnings("unchecked") // Every list here is a list of objects.
  private void append(List<Object> items) {
    ((List<Object>) top()).addAll(items);
  }

  /** Keys are kept as text. A container as a key could be cyclic, and is of no use to us. */
  @SuppressWarnings("unchecked")
  private void assign(List<Object> pairs) {
    Map<String, Object> map = (Map<String, Object>) top();
    for (int i = 0; i < pairs.size(); i += 2) {
      if (pairs.get(i) instanceof String || pairs.get(i) instanceof Long) {
        map.put(pairs.get(i).toString(), pairs.get(i + 1));
      }
    }
  }

  private byte[] bytes(int count) {
    if (count < 0 || count > in.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] bytes = new byte[count];
    in.get(bytes);
    return bytes;
  }

  private String line() {
    StringBuilder line = new StringBuilder();
    for (byte next; (next = in.get()) != '\n'; ) {
      line.append((char) (next & 255));
    }
    return line.toString();
  }

  /** The low 64 bits of a little-endian two's-complement number. */
  private static long integer(byte[] bytes) {
    long value = bytes.length > 0 && bytes[bytes.length - 1] < 0 ? -1 : 0;
    for (int i = bytes.length - 1; i >= 0; i--) {
      value = value << 8 | (bytes[i] & 255);
    }
    return value;
  }
}
