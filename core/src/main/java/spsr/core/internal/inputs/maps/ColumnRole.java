package spsr.core.internal.inputs.maps;

import java.util.List;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;

/** What a column of a HEALPix file, or a plane of an image, holds, as far as its header tells. */
enum ColumnRole {
    INTENSITY,
    UNKNOWN,
    STOKES_Q,
    STOKES_U,
    NOISE,
    MASK;

    private static final String INTENSITY_NAMES =
            "(?i)i|t|i[_-]?stokes|stokes[_-]?i|temperature|temp|intensity|signal|i_ml|i_mean|map|image|sci";
    /** Such as MASK, TMASK and INP_MASK, but not I_MASKED, which is a sky. */
    private static final String MASK_NAMES = "(?i).*masks?(\\d*|[_ -].*)|flags?|valid(ity)?|footprint";

    private static final String OTHER_NOISE_NAMES =
            "(?i)(.*[_-])?(cov|var|i?variance|ivar|wei|weights?|wt|n?hits|sigma|rms)([_-].*)?";

    static ColumnRole of(FitsColumn column, List<FitsColumn> all, Hdu hdu) {
        String name = column.name();
        if (name.matches(MASK_NAMES)) {
            return MASK;
        } else if (NoiseKind.ofName(NoiseKind.asIntensity(name)).isPresent()
                || name.matches(OTHER_NOISE_NAMES)
                || (NoiseKind.isElement(name, "[itqu]{2}") && all.size() > 1)) {
            return NOISE;
        } else if (isStokes("Q", column, all, hdu)) {
            return STOKES_Q;
        } else if (isStokes("U", column, all, hdu)) {
            return STOKES_U;
        }
        return name.matches(INTENSITY_NAMES) ? INTENSITY : UNKNOWN;
    }

    private static boolean isStokes(String letter, FitsColumn column, List<FitsColumn> all, Hdu hdu) {
        // Beside K or W, Q is one of WMAP's bands.
        boolean bands = all.stream().anyMatch(other -> other.name().matches("(?i)(ka?|w)([_ -]?band)?"));
        return column.name().matches("(?i)" + letter + "[_ -]?(stokes|pol).*|(.*[_ -])?(stokes|pol)[_ -]?" + letter)
                || (!bands && column.name().matches("(?i)" + letter + "(map|[_ -](?!band).*)?"))
                || (all.size() == 1 && hdu.inherited("STOKES").equalsIgnoreCase(letter))
                || (all.size() == 3
                        && hdu.inherited("POLAR").matches("(?i)t(rue)?")
                        && all.indexOf(column) == "IQU".indexOf(letter));
    }

    boolean isPolarised() {
        return this == STOKES_Q || this == STOKES_U;
    }
}
