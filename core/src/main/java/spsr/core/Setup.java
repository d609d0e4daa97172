package spsr.core;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.SequencedMap;
import spsr.core.internal.inputs.options.SetupOptions;
import spsr.core.internal.pipeline.batch.BatchTable;
import spsr.core.internal.pipeline.batch.LoadedSetup;
import spsr.core.internal.pipeline.batch.MapPlan;

/**
 * The set-up that a run with {@code keepSetup} stored, loaded once for any number of maps on the same pixels. The operation is linear,
 * with signed fluxes. Several threads may use one at a time, and then read and write while another solves.
 */
public final class Setup {
    /** The reason in the outcome of a map whose results were already there. */
    public static final String DONE_BEFORE = "doneBefore";

    private final LoadedSetup loaded;

    private Setup(LoadedSetup loaded) {
        this.loaded = loaded;
    }

    /** Whether a request has a set-up, also if only for one of its bands. */
    public static boolean isIn(Collection<String> parts) {
        return parts.stream().anyMatch(part -> Request.field(part).equals(SetupOptions.SETUP));
    }

    /** Whether a field may be given along with a set-up. */
    public static boolean takes(Field field) {
        return SetupOptions.isOfAFurtherMap(field.name());
    }

    /** Loads the one that a request has, once its other fields have been found to go with it. Its map is not looked at. */
    public static Setup load(Request request) throws IOException {
        return new Setup(new LoadedSetup(MapPlan.setup(request)));
    }

    /** The heap that it holds. */
    public long memoryBytes() {
        return MapPlan.memoryBytes(loaded.header());
    }

    /** The heap that each map in work adds. */
    public long mapBytes() {
        return MapPlan.mapBytes(loaded.header());
    }

    /**
     * Cleans a request's map into a folder, which is made if need be. Results that are there of the same map, set-up and options are
     * kept. Any set-up in the request is not looked at.
     */
    public Outcome apply(Request request, Path out, Monitor monitor) throws IOException {
        return loaded.apply(request, out, monitor);
    }

    /** Writes one table of the fluxes in some such folders, which are by the maps' names. There must be at least one. */
    public static void collect(SequencedMap<String, Path> folders, Path table, Monitor monitor) throws IOException {
        BatchTable.write(folders, table, monitor);
    }
}
