package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/** A quiet sky in Jy/sr with three sources, for tests that need no outside tool. */
final class PaintedSky {
    static final Grid GRID = new Grid(32);
    static final String CATALOGUE = "name,glon,glat\nA,30,40\nB,200,-35\nC,120,-60\n";

    private static final double[][] SOURCES = {{30, 40, 5}, {200, -35, 8}, {120, -60, 3}};
    private static final double VARIANCE = Math.pow(Math.toRadians(6), 2) / (8 * Math.log(2));

    private PaintedSky() {}

    static double[] values() {
        double[] map = new Random(1).doubles(GRID.pixels(), -0.5, 0.5).toArray();
        int side = Planted.NODES.length;
        double[] xyz = new double[3 * side * side];
        for (double[] source : SOURCES) {
            Direction place = Direction.ofDegrees(source[0], source[1]);
            for (int pixel : GRID.disc(place, 7 * Math.sqrt(VARIANCE))) {
                GRID.points(pixel, Planted.NODES, xyz);
                for (int i = 0; i < side * side; i++) {
                    double chord2 = place.chord2(new Direction(xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]));
                    double jy = source[2] * Planted.WEIGHTS[i / side] * Planted.WEIGHTS[i % side];
                    map[pixel] += jy * Math.exp(-chord2 / (2 * VARIANCE)) / (2 * Math.PI * VARIANCE);
                }
            }
        }
        return map;
    }

    static void write(Path file, double[] map) throws IOException {
        MapWriter.write(file, MapLayout.of(GRID, Frame.GALACTIC, true, "T", "Jy/sr"), p -> map[p]);
    }

    static Form in(Path folder) throws IOException {
        write(folder.resolve("map.fits"), values());
        MapWriter.write(
                folder.resolve("mask.fits"),
                MapLayout.of(GRID, Frame.GALACTIC, false, "MASK", ""),
                p -> Math.abs(GRID.direction(p).latDeg()) > 10 ? 1 : 0);
        Files.writeString(folder.resolve("list.csv"), CATALOGUE);
        return new Form(
                folder,
                "map=@map.fits",
                "mask=@mask.fits",
                "catalogue=@list.csv",
                "fwhmArcmin=360",
                "noiseSigma=0.29",
                "method=fit-l");
    }
}
