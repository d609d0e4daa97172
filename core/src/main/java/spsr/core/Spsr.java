package spsr.core;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;

/** Where a run starts. Each method throws {@link BadInputException} for an input that cannot be used. */
public final class Spsr {
    private Spsr() {}

    public static String version() {
        return Objects.requireNonNullElse(Spsr.class.getPackage().getImplementationVersion(), "development");
    }

    /** Says how a request is understood, or refuses it. It holds no map in memory. */
    public static Inspection inspect(Request request) throws IOException {
        throw new UnsupportedOperationException();
    }

    /** Measures the sources, removes them, and writes the results into a folder, which is made if need be. */
    public static Outcome clean(Request request, Path out, Monitor monitor) throws IOException {
        throw new UnsupportedOperationException();
    }

    /** Finds the sources, and writes {@code catalogue.csv} into a folder, which is made if need be. */
    public static Outcome detect(Request request, Path out, Monitor monitor) throws IOException {
        throw new UnsupportedOperationException();
    }
}
