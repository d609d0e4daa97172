package spsr.core.internal.pipeline.run;

import java.util.List;
import spsr.core.BadInputException;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.pipeline.survey.Bands;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Wcs;

/** Refuses bands that differ in what one fit of them all needs to be alike. */
record BandAgreement(Bands bands, List<Plan> plans) {
    /** For the options of a step that takes all bands at once. */
    void refuseUnlike(Option<?>... options) {
        for (Option<?> option : options) {
            for (int band = 1; band < plans.size(); band++) {
                if (!plans.get(band)
                        .options()
                        .find(option)
                        .equals(plans.getFirst().options().find(option))) {
                    throw new BadInputException(
                            option.name(),
                            "It differs between the bands " + bands.names().getFirst() + " and "
                                    + bands.names().get(band) + ", but sets up one fit of them all.",
                            "Give it once, for all bands.");
                }
            }
        }
    }

    void refuseOtherImages() {
        Pixels first = plans.getFirst().grid().whole();
        for (int band = 1; band < plans.size(); band++) {
            Pixels own = plans.get(band).grid().whole();
            if ((first instanceof Wcs || own instanceof Wcs) && !own.equals(first)) {
                String name = bands.names().get(band);
                throw new BadInputException(
                        InputOptions.MAP.name() + "." + name,
                        "Band " + name + " (" + own + ") has other pixels than band "
                                + bands.names().getFirst() + " (" + first
                                + "), but flat images that are fitted together must share one WCS.",
                        "Put them on the same pixels, or use neither joint, refinePositions nor fitSizes.");
            }
        }
    }

    void refuseOtherFrames() {
        List<Frame> frames =
                plans.stream().map(plan -> plan.band().first().file().frame()).toList();
        for (int band = 1; band < frames.size(); band++) {
            if (frames.get(band) != frames.getFirst()) {
                String name = bands.names().get(band);
                throw new BadInputException(
                        InputOptions.MAP.name() + "." + name,
                        "Band " + name + " is in the " + Spellings.of(frames.get(band)) + " frame and band "
                                + bands.names().getFirst() + " in the " + Spellings.of(frames.getFirst())
                                + " one, but joint needs all bands in one frame.",
                        "Rotate the maps into one frame first, as healpy's Rotator does, or use the method gls.");
            }
        }
    }
}
