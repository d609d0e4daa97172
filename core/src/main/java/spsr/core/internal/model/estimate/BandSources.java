package spsr.core.internal.model.estimate;

import java.util.List;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;

/**
 * One band, and a catalogue as that band sees it.
 *
 * @param sources every row of the catalogue
 * @param beams the images of those that this band can measure: no two at one place, and each with some observed pixels
 * @param rows the catalogue's row for each of those, in rising order, which tells what the bands have in common
 */
public record BandSources(Observation sky, Imager imager, List<Source> sources, SourceBeams beams, int[] rows) {}
