package spsr.cli.trial;

import picocli.CommandLine.Option;
import spsr.core.Simulation;

/** The flags that every simulated sky takes. */
final class SkyFlags {
    @Option(
            names = "--nside",
            paramLabel = "N",
            defaultValue = "512",
            description = "The resolution of a simulated sky. Default: ${DEFAULT-VALUE}.")
    int nside;

    @Option(
            names = "--seed",
            paramLabel = "N",
            defaultValue = "1",
            description = "One seed is one sky, in every band. Default: ${DEFAULT-VALUE}.")
    long seed;

    @Option(
            names = "--sources",
            paramLabel = "N",
            defaultValue = "1000",
            description = "The number of sources whose flux is known. Default: ${DEFAULT-VALUE}.")
    int sources;

    Simulation applyTo(Simulation simulation) {
        return simulation.nside(nside).seed(seed).sources(sources);
    }
}
