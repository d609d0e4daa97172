package spsr.core.internal.model.polarisation;

import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/** Carries Q and U from one point to others along geodesics. On the way, the local axes turn under them. */
public final class Transport {
    private final Direction from;
    private final Direction north;

    public Transport(Direction from) {
        this.from = from;
        north = from.north();
    }

    /** The matrix of exp(2iχ), which gives them in the axes of another point. At the antipode it is arbitrary. */
    public Matrix2 to(Direction point) {
        double share = north.dot(point) / Math.max(1 + from.dot(point), 1e-12);
        double x = north.x() - share * (from.x() + point.x());
        double y = north.y() - share * (from.y() + point.y());
        double z = north.z() - share * (from.z() + point.z());
        Direction east = point.east();
        double cos = z * (point.x() * east.y() - point.y() * east.x()) + point.z() * (y * east.x() - x * east.y());
        double sin = -(x * east.x() + y * east.y());
        return Matrix2.ofComplex(cos * cos - sin * sin, 2 * cos * sin);
    }
}
