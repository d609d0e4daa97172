package spsr.core.internal.pipeline.batch;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import spsr.core.internal.formats.files.Report;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.json.JsonMapper;

/**
 * What a batch reads back of one map's summary.
 *
 * @param setup the checksum of its set-up
 * @param fingerprint of that, the map, the options and the build
 * @param probes what places of blank sky show, in a unit of their own; empty unless the map's noise is stated
 * @param probeErrors from that noise alone
 */
record MapSummary(
        String setup, String fingerprint, List<Double> probes, List<Double> probeErrors, List<String> warnings)
        implements Report {
    static final String NAME = "summary.json";

    private static final ObjectReader READER = JsonMapper.shared()
            .readerFor(MapSummary.class)
            .with(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES);

    /** Absent unless the folder holds the results of a map that went through a set-up. */
    static Optional<MapSummary> find(Path folder) {
        try {
            return Optional.ofNullable(READER.readValue(folder.resolve(NAME)));
        } catch (JacksonException e) {
            return Optional.empty();
        }
    }
}
