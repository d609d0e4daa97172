package spsr.core;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;

/** Watches a run, stops it, and keeps its checkpoints. Every call comes from the thread that started the run. */
public interface Monitor {
    Monitor NONE = new Monitor() {};

    /** A solver's whole state, with a format version and a checksum. It is valid only during the call it is passed to. */
    @FunctionalInterface
    interface Snapshot {
        void writeTo(OutputStream out) throws IOException;
    }

    /** A snapshot that was stored. */
    @FunctionalInterface
    interface Checkpoint {
        InputStream open() throws IOException;
    }

    /** The run moved on to a stage such as "reading" or "solving". The words are for people, and may change. */
    default void stage(String stage) {}

    default void warning(String warning) {}

    /** An iteration ended. This is the moment to store a checkpoint, and {@link #cancelled} is asked next. */
    default void iteration(Progress progress, Snapshot state) throws IOException {}

    /** Asked often. When true, the run ends with a {@link java.util.concurrent.CancellationException}. */
    default boolean cancelled() {
        return false;
    }

    /** Where to resume from, newest first. A damaged one is passed over with a warning; an I/O error ends the run. */
    default List<Checkpoint> checkpoints() {
        return List.of();
    }

    /** The run took up a checkpoint. The history ends with the iteration at which that was stored. */
    default void resumed(List<Progress> history) {}
}
