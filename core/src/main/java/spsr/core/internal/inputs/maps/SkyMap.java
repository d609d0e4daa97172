package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;

/** A map in RING order, or an image by rows, with NaN where a pixel is missing. */
public record SkyMap(MapLayout layout, double[] values) {
    /** Reads the intensity, as the header describes it. */
    public static SkyMap read(Path path) throws IOException {
        Options none = Options.parse(Map.of());
        Faults faults = new Faults();
        MapFile file = MapFile.ofSky(Input.of("map", path), none, faults);
        faults.raise();
        return file.read(file.choose(none, InputOptions.COLUMN, ColumnRole.INTENSITY), file.grid());
    }
}
