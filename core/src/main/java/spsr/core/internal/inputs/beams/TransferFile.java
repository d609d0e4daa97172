package spsr.core.internal.inputs.beams;

import java.io.IOException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.FileKind;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.maps.ImageHeader;
import spsr.core.internal.model.sky.FourierImage;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/** The map-maker's filter in a file: a table in ℓ, or an image in Fourier space. */
public final class TransferFile {
    private static final String EXPECTED = "a transfer function";
    /** A measured one is noisy, and a deconvolution may lift it, but it is neither in percent nor a spectrum. */
    private static final double LOWEST = -0.2, LEAST_TOP = 0.3, HIGHEST = 2;
    /** A table in a FITS image has at most this many columns. */
    private static final int MOST_COLUMNS = 8;

    private static final Pattern OF_POWER = Pattern.compile("(?i).*(power|squared?|\\^2|\\*\\*2|²).*|[tf]_?(l|ell)?2");
    private static final Pattern OF_FILTER = Pattern.compile("(?i).*(transfer|filter|factor).*|tf|[tf]_?(l|ell)");
    private static final Pattern OF_INTENSITY = Pattern.compile("(?i)(.*[_ -])?(t|tt|i|temperature|intensity)");

    private record Tabled(String kind, String column) implements Report {}

    private record Imaged(String kind, boolean centred, boolean halfPlane) implements Report {}

    private TransferFile() {}

    /** An image must have the shape of the map's Fourier transform. */
    public static MapFilter read(Input input, Pixels map) throws IOException {
        Optional<Hdu> image = input.kind() == FileKind.FITS
                ? Hdu.scan(input, ImageHeader::isFlat).stream()
                        .filter(hdu -> ImageHeader.isFlat(hdu)
                                && Math.min(hdu.axes().get(0), hdu.axes().get(1)) > MOST_COLUMNS)
                        .findFirst()
                : Optional.empty();
        return image.isPresent() ? image(image.get(), map.whole()) : table(input);
    }

    /** Straight lines join the rows, and the ends go on level. */
    public static MapFilter of(double[] multipoles, double[] factors) {
        double[] table = new double[(int) Math.ceil(multipoles[multipoles.length - 1]) + 2];
        for (int l = 0, row = 0; l < table.length; l++) {
            while (row < multipoles.length - 2 && multipoles[row + 1] <= l) {
                row++;
            }
            double share = Math.clamp((l - multipoles[row]) / (multipoles[row + 1] - multipoles[row]), 0, 1);
            table[l] = factors[row] + share * (factors[row + 1] - factors[row]);
        }
        return (multipole, _, _) -> {
            int l = (int) Math.min(multipole, table.length - 2);
            return table[l] + Math.min(multipole - l, 1) * (table[l + 1] - table[l]);
        };
    }

    private static MapFilter table(Input input) throws IOException {
        Table table = Table.read(input, new Table.Expected(EXPECTED, 1, _ -> false, BeamFile.MAX_MULTIPOLE));
        List<String> names = table.names();
        int axis = names.size() == 1 ? -1 : Math.max(0, Columns.first(names, BeamFile.MULTIPOLE.asMatchPredicate()));
        List<Integer> found = IntStream.range(0, names.size())
                .filter(i -> i != axis && !BeamColumn.isOfErrors(names.get(i)))
                .boxed()
                .toList();
        for (Pattern wanted : List.of(OF_FILTER, OF_INTENSITY)) {
            found = BeamColumn.narrow(found, i -> wanted.matcher(names.get(i)).matches());
        }
        if (found.size() != 1) {
            throw input.refuse(
                    "does not make plain which column is the transfer function. " + Columns.seen(names),
                    "Send two columns: the multipole and the factor.");
        }
        String name = names.get(found.getFirst());
        double[] stored = BeamFile.values(input, table, found.getFirst());
        double[] multipoles = axis < 0
                ? IntStream.range(0, stored.length).asDoubleStream().toArray()
                : BeamFile.values(input, table, axis);
        if (stored.length < 3
                || multipoles[0] < 0
                || multipoles[stored.length - 1] < stored.length - 1
                || multipoles[stored.length - 1] > 30.0 * BeamFile.MAX_MULTIPOLE
                || IntStream.range(1, stored.length).anyMatch(i -> multipoles[i] <= multipoles[i - 1])) {
            throw input.refuse(
                    "does not have three or more multipoles that rise from row to row. " + Columns.seen(names),
                    "Send two columns: the multipole and the factor. List each multipole once, in order.");
        }
        requireFactors(input, Arrays.stream(stored));
        boolean squared = OF_POWER.matcher(name).matches();
        input.report(new Tabled(squared ? "power" : "amplitude", name));
        return of(
                multipoles,
                Arrays.stream(stored)
                        .map(factor -> squared ? Math.sqrt(Math.max(factor, 0)) : factor)
                        .toArray());
    }

    private static void requireFactors(Input input, DoubleStream factors) {
        DoubleSummaryStatistics range = factors.summaryStatistics();
        if (!(range.getMin() >= LOWEST && range.getMax() >= LEAST_TOP && range.getMax() <= HIGHEST)) {
            throw input.refuse(
                    "runs from " + (float) range.getMin() + " to " + (float) range.getMax() + ", so it is not "
                            + EXPECTED + ".",
                    "Send the factor on each wave's amplitude: 0 where the map-maker removed it, and 1 where it was kept.");
        }
    }

    private static MapFilter image(Hdu hdu, Pixels map) throws IOException {
        Input input = hdu.input();
        long columns = hdu.axes().get(0), rows = hdu.axes().get(1);
        FitsColumn all = FitsColumn.ofImage(hdu);
        if (!(map instanceof Lattice lattice)) {
            throw input.refuse(
                    "is an image in Fourier space, which only a flat map has.",
                    "For HEALPix, send a table of the multipole and the factor.");
        } else if (rows != lattice.height()
                || (columns != lattice.width() && columns != lattice.width() / 2 + 1)
                || all.repeat() != columns * rows) {
            throw input.refuse(
                    "has the shape " + hdu.axes() + ", which is not that of the Fourier transform of " + map + ".",
                    "Send one plane, as numpy's fft2 or rfft2 of the map has it.");
        }
        float[] factors = new float[(int) all.repeat()];
        try (ColumnReader reader = new ColumnReader(hdu, all)) {
            double[] row = new double[(int) columns];
            for (int at = 0; reader.read(row) > 0; ) {
                for (double factor : row) {
                    factors[at++] = (float) factor;
                }
            }
        }
        requireFactors(input, IntStream.range(0, factors.length).mapToDouble(i -> factors[i]));
        FourierImage plain = new FourierImage(factors, lattice, (int) columns, false),
                centred = new FourierImage(factors, lattice, (int) columns, true);
        double row = hdu.text("CTYPE2").matches("(DEC|.LAT)-.*")
                ? 0
                : hdu.number("CRPIX2").orElse(0);
        boolean stated = row == 1 || row == lattice.height() / 2 + 1;
        boolean isPlain = stated ? row == 1 : plain.isDampedAtZero(LEAST_TOP),
                isCentred = stated ? row > 1 : centred.isDampedAtZero(LEAST_TOP);
        if (isPlain == isCentred && !plain.isLike(centred)) {
            throw input.refuse(
                    "does not show where its zero frequency is: in the first pixel, or in the middle.",
                    "Set CRPIX2 in a header with no sky WCS: to 1 for numpy's layout, or to " + (rows / 2 + 1)
                            + " for fftshift's.");
        }
        input.report(new Imaged("image", isCentred, columns < lattice.width()));
        return isCentred ? centred : plain;
    }
}
