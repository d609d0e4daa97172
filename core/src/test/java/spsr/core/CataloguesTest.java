package spsr.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CataloguesTest {
    @TempDir
    Path folder;

    @Test
    void aMergedSourceKeepsItsSharpestPositionAndSaysWhereItWasSeen() throws IOException {
        List<String> rows = merge(
                OptionalDouble.empty(),
                band("K", 60, "a,359.9,0,10\nb,100,50,90\n"),
                band("V", 20, ""),
                band("W", 12, "a2,0.1,0,6\nb2,100,50.1,6\nc,200,0,7\n"));

        assertThat(rows)
                .containsExactly("a 0.100000 0.000000 K|W", "b 100.000000 50.000000 K|W", "c 200.000000 0.000000 W");
    }

    @Test
    void theNearestRowIsMatchedAndRowsOfOneCatalogueStayApart() throws IOException {
        List<String> rows = merge(
                OptionalDouble.empty(), band("K", 60, "a,10,0,50\n"), band("Q", 30, "far,10.3,0,5\nnear,10.1,0,5\n"));

        assertThat(rows).containsExactly("a 10.000000 0.000000 K|Q", "far 10.300000 0.000000 Q");
    }

    @Test
    void theRadiusFollowsTheWiderBeamOfEachPairUnlessItIsGiven() throws IOException {
        Catalogues.Entry[] bands = {band("K", 60, ""), band("V", 20, "a,10,0,9\n"), band("W", 12, "b,10.25,0,9\n")};

        assertThat(merge(OptionalDouble.empty(), bands)).hasSize(2);
        assertThat(merge(OptionalDouble.of(16), bands)).containsExactly("a 10.250000 0.000000 V|W");
    }

    private Catalogues.Entry band(String label, double fwhmArcmin, String rows) throws IOException {
        return new Catalogues.Entry(
                label, Files.writeString(folder.resolve(label), "name,glon,glat,snr\n" + rows), fwhmArcmin);
    }

    private List<String> merge(OptionalDouble radiusArcmin, Catalogues.Entry... bands) throws IOException {
        Path csv = folder.resolve("merged.csv");
        int count = Catalogues.merge(List.of(bands), radiusArcmin, csv);
        assertThat(Files.readAllLines(csv))
                .hasSize(count + 1)
                .first()
                .asString()
                .startsWith("name,glon,glat,ra,dec,snr,flags,seen_in,")
                .endsWith(",seen_as");
        return Files.readAllLines(csv).stream()
                .skip(1)
                .map(line -> line.split(",", -1))
                .map(cells -> String.join(" ", cells[0], cells[1], cells[2], cells[7]))
                .toList();
    }
}
