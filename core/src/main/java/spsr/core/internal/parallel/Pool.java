package spsr.core.internal.parallel;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Supplier;

/** Scratch buffers, of which there are only ever as many as tasks that ran at once. */
public final class Pool<T> {
    private final Deque<T> idle = new ConcurrentLinkedDeque<>();
    private final Supplier<T> factory;

    public Pool(Supplier<T> factory) {
        this.factory = factory;
    }

    public T take() {
        T item = idle.pollFirst();
        return item == null ? factory.get() : item;
    }

    public void give(T item) {
        idle.addFirst(item);
    }
}
