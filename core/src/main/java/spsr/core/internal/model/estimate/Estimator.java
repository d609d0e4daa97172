package spsr.core.internal.model.estimate;

import java.io.IOException;
import java.util.List;
import spsr.core.Monitor;

/** One method of measuring fluxes. */
public interface Estimator {
    /** The heap that {@link #estimate} needs beside its arguments. */
    long memoryBytes(int sources);

    /** Measures the fluxes and their errors, and gives one estimate for each band. Only a joint fit takes several. */
    List<Estimate> estimate(List<BandSources> bands, Monitor monitor) throws IOException;
}
