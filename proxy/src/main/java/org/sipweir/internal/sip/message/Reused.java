package org.sipweir.internal.sip.message;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.Supplier;

/** A list that keeps its elements when it is emptied, and hands them out again to be filled in. */
final class Reused<T> extends AbstractList<T> implements RandomAccess {
  private final Supplier<T> factory;
  private Object[] elements = new Object[4];
  private int made;
  private int size;

  Reused(Supplier<T> factory) {
    this.factory = factory;
  }

  /** Adds an element, which still holds what it held before. */
  T next() {
    if (size == made) {
      elements = made < elements.length ? elements : Arrays.copyOf(elements, 2 * made);
      elements[made++] = factory.get();
    }
    return get(size++);
  }

  @Override
  @SuppressWarnings("unchecked") // only the factory fills the array
  public T get(int index) {
    return (T) elements[Objects.checkIndex(index, size)];
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public void clear() {
    size = 0;
  }
}
