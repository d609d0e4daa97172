package spsr.core.internal.formats.files;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.commons.io.function.Uncheck;
import spsr.core.internal.parallel.Parallel;

/** Reads or writes several files side by side. */
public final class Tasks {
    /** Work on a file. */
    @FunctionalInterface
    public interface Task {
        void run() throws IOException;
    }

    private Tasks() {}

    public static void run(List<Task> tasks) throws IOException {
        try {
            Parallel.forEach(tasks.size(), i -> Uncheck.run(tasks.get(i)::run));
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }
}
