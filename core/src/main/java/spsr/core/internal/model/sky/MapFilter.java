package spsr.core.internal.model.sky;

/** T, the factor by which the map-maker has damped each wave of the sky, the sources and the noise alike. */
@FunctionalInterface
public interface MapFilter {
    MapFilter NONE = (_, _, _) -> 1;

    /**
     * For one wave. Safe to call from several threads.
     *
     * @param cyclesX per pixel along the rows of a flat image, from −½ to ½; NaN on other pixels
     * @param cyclesY the same along its columns
     */
    double at(double multipole, double cyclesX, double cyclesY);
}
