package spsr.core.internal.inputs.options;

import spsr.core.BadInputException;

/**
 * The name of a field as a request gives it: {@code map}, or {@code map.K} for one band of several.
 *
 * @param band empty for a field that holds for all bands
 */
public record BandedName(String field, String band) {
    /** A band's name is also a folder's, beside the survey's own files. */
    public static BandedName parse(String name) {
        int dot = name.indexOf('.');
        if (dot < 0) {
            return new BandedName(name, "");
        }
        String band = name.substring(dot + 1);
        if (!band.matches("[A-Za-z0-9][\\w.+-]{0,39}")) {
            throw new BadInputException(
                    name,
                    "The band's name " + Option.quoted(band) + " cannot be used for a folder.",
                    "Use up to 40 letters, digits, '.', '+', '-' and '_', and start with a letter or a digit.");
        } else if (band.matches("(?i)(survey|catalogue)\\.csv|summary\\.json")) {
            throw new BadInputException(
                    name,
                    "The band's folder would have the name of the survey's own file " + Option.quoted(band) + ".",
                    "Give the band another name.");
        }
        return new BandedName(name.substring(0, dot), band);
    }

    @Override
    public String toString() {
        return band.isEmpty() ? field : field + "." + band;
    }
}
