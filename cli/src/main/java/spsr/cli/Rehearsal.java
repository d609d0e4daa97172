package spsr.cli;

import java.util.ArrayList;
import java.util.List;

/** Runs the usual commands on a tiny sky in a given folder, so that the launcher can store the classes that they load. */
public final class Rehearsal {
    private Rehearsal() {}

    public static void main(String[] arguments) {
        String folder = arguments[0];
        System.setProperty("spsr.singlePrecision", "true");
        run(List.of(
                "simulate",
                "--band=K",
                "--nside=16",
                "--sources=10",
                "--min-flux-jy=300",
                "--max-flux-jy=900",
                "--out=" + folder));
        List<String> sky = List.of("--map=" + folder + "/map.fits", "--out=" + folder + "/out");
        List<String> stated = List.of(
                "--catalogue=" + folder + "/catalogue.csv",
                "--noise=" + folder + "/noise.fits",
                "--mask=" + folder + "/mask.fits",
                "--fwhm-arcmin=52.8",
                "--frequency-ghz=23");
        run(List.of("clean", "--method=fit-l"), sky, stated);
        run(List.of("clean", "--diffuse-prior=sparse", "--max-iterations=25"), sky, stated);
        // The default meets shapes and extended sources only where sources are bright, and off their places.
        run(List.of("clean", "--refine-positions", "--components"), sky, stated);
        run(List.of("clean", "--preset=wmap-k"), sky);
        System.exit(0);
    }

    @SafeVarargs
    private static void run(List<String>... parts) {
        List<String> words = new ArrayList<>();
        for (List<String> part : parts) {
            words.addAll(part);
        }
        String[] arguments = words.toArray(String[]::new);
        int status = Main.commandLine(arguments).execute(arguments);
        if (status != 0) {
            System.exit(status);
        }
    }
}
