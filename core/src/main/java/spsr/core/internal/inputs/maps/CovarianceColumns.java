package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.formats.fits.FitsColumn;

/**
 * The columns of one table that give the noise of Q and U. The two on the diagonal are of one kind.
 *
 * @param cross null when Q and U are independent
 * @param crossIsWeight whether that is an element of the inverse covariance, and not of the covariance
 */
record CovarianceColumns(
        MapFile file,
        NoiseKind kind,
        FitsColumn q,
        FitsColumn u,
        @Nullable FitsColumn cross,
        boolean crossIsWeight) {
    /**
     * Looks in a file's own table, and then in its later extensions.
     *
     * @param bare the kind of columns that are named just QQ, QU and UU, and whose unit does not tell
     */
    static Optional<CovarianceColumns> find(MapFile file, NoiseKind bare) throws IOException {
        Optional<CovarianceColumns> own = fourWeights(file, false).or(() -> named(file, bare));
        if (own.isPresent() && own.get().kind != NoiseKind.HITS) {
            return own;
        }
        return Stream.concat(
                        own.stream(),
                        file.laterTables().stream()
                                .flatMap(table -> fourWeights(table, true).or(() -> named(table, bare)).stream()))
                .findFirst();
    }

    /** A file of noise that is laid out like a sky, with the kind of its intensity in all three columns. */
    static Optional<CovarianceColumns> likeSky(NoiseInput.PerPixel intensity) {
        MapFile file = intensity.file();
        List<FitsColumn> q = file.columns(ColumnRole.STOKES_Q);
        List<FitsColumn> u = file.columns(ColumnRole.STOKES_U);
        return file.role(intensity.column()) == ColumnRole.NOISE || q.isEmpty() || u.isEmpty()
                ? Optional.empty()
                : Optional.of(new CovarianceColumns(file, intensity.kind(), q.getFirst(), u.getFirst(), null, false));
    }

    /** WMAP's table of II, QQ, QU and UU, in hits. Its names vary, so it is known by its place or its first column. */
    private static Optional<CovarianceColumns> fourWeights(MapFile file, boolean later) {
        List<FitsColumn> all = file.columns();
        boolean weights = all.size() == 4
                && (later || NoiseKind.ofName(all.getFirst().name()).equals(Optional.of(NoiseKind.HITS)))
                && all.stream().skip(1).allMatch(column -> column.name().matches("(?i)(n_?obs_?)?(m\\d\\d|qq|qu|uu)"))
                && NoiseKind.ofUnit(all.get(1).unit()).orElse(NoiseKind.HITS) == NoiseKind.HITS;
        return weights
                ? Optional.of(new CovarianceColumns(file, NoiseKind.HITS, all.get(1), all.get(3), all.get(2), true))
                : Optional.empty();
    }

    private static Optional<CovarianceColumns> named(MapFile file, NoiseKind bare) {
        for (NoiseKind kind : NoiseKind.values()) {
            Optional<FitsColumn> both = column(file, "qu", kind, bare).filter(_ -> kind == NoiseKind.HITS);
            Optional<FitsColumn> q = column(file, "qq?", kind, bare);
            Optional<FitsColumn> u = column(file, "uu?", kind, bare);
            if (q.isPresent() && u.isPresent()) {
                Optional<FitsColumn> weight = column(file, "qu", kind, bare).filter(_ -> kind.adds());
                Optional<FitsColumn> cross = weight.or(
                        () -> column(file, "qu", NoiseKind.VARIANCE, bare).filter(_ -> kind != NoiseKind.HITS));
                return Optional.of(
                        new CovarianceColumns(file, kind, q.get(), u.get(), cross.orElse(null), weight.isPresent()));
            } else if (both.isPresent()) {
                return Optional.of(new CovarianceColumns(file, kind, both.get(), both.get(), null, false));
            }
        }
        return Optional.empty();
    }

    /** The column of a kind for the Stokes parameters that a pattern gives. */
    static Optional<FitsColumn> column(MapFile file, String letters, NoiseKind kind, NoiseKind bare) {
        return file.columns().stream()
                .filter(column -> {
                    String name = column.name();
                    Optional<NoiseKind> own = NoiseKind.isElement(name, letters)
                            ? NoiseKind.ofUnit(column.unit()).or(() -> Optional.of(bare))
                            : Optional.of(NoiseKind.asIntensity(name, letters))
                                    .filter(asIntensity -> !asIntensity.equals(name))
                                    .flatMap(NoiseKind::ofName);
                    return own.equals(Optional.of(kind));
                })
                .findFirst();
    }

    List<FitsColumn> all() {
        return cross == null ? Stream.of(q, u).distinct().toList() : List.of(q, cross, u);
    }
}
