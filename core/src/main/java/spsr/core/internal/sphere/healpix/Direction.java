package spsr.core.internal.sphere.healpix;

/** A unit vector. Its frame is the holder's to know. */
public record Direction(double x, double y, double z) {
    public static Direction ofDegrees(double lonDeg, double latDeg) {
        double lon = Math.toRadians(lonDeg);
        double lat = Math.toRadians(latDeg);
        return new Direction(Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat));
    }

    /** The direction of a vector of any length above zero. */
    public static Direction along(double x, double y, double z) {
        double length = Math.sqrt(x * x + y * y + z * z);
        return new Direction(x / length, y / length, z / length);
    }

    /** False for a direction whose angles were not known. */
    public boolean isFinite() {
        return Double.isFinite(x);
    }

    /** From 0 up to, but not including, 360. */
    public double lonDeg() {
        return (Math.toDegrees(Math.atan2(y, x)) + 360) % 360;
    }

    public double latDeg() {
        return Math.toDegrees(Math.atan2(z, Math.hypot(x, y)));
    }

    public double dot(Direction other) {
        return x * other.x + y * other.y + z * other.z;
    }

    /** The squared straight distance, which keeps its precision at small angles. */
    public double chord2(Direction other) {
        double dx = x - other.x;
        double dy = y - other.y;
        double dz = z - other.z;
        return dx * dx + dy * dy + dz * dz;
    }

    /** In radians. */
    public double angleTo(Direction other) {
        return 2 * Math.asin(Math.min(1, Math.sqrt(chord2(other)) / 2));
    }

    /** The tangent toward rising longitude. An exact pole counts as longitude 0. */
    public Direction east() {
        return x == 0 && y == 0 ? new Direction(0, 1, 0) : along(-y, x, 0);
    }

    /** The tangent toward rising latitude. */
    public Direction north() {
        return cross(east());
    }

    /** The point of the gnomonic projection about this direction that has the given coordinates. */
    public Direction offset(double eastward, double northward) {
        Direction e = east();
        Direction n = cross(e);
        return along(
                x + eastward * e.x + northward * n.x,
                y + eastward * e.y + northward * n.y,
                z + eastward * e.z + northward * n.z);
    }

    /** This tangent, turned toward another one at right angles to it. The angle is in radians. */
    public Direction turned(Direction toward, double angle) {
        double cos = Math.cos(angle), sin = Math.sin(angle);
        return along(cos * x + sin * toward.x, cos * y + sin * toward.y, cos * z + sin * toward.z);
    }

    /** The direction of the cross product. */
    public Direction cross(Direction other) {
        return along(y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x);
    }
}
