package spsr.core.internal.inputs.catalogues;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

class RegionsPropertiesTest {
    private Path file;

    @BeforeProperty
    void makeFile() throws IOException {
        file = Files.createTempFile("spsr-property", "");
    }

    @AfterProperty
    void deleteFile() throws IOException {
        Files.delete(file);
    }

    /** Whatever the system, notation and shape, and whatever else the file holds. */
    @Property(seed = "1987", tries = 200)
    void everySourceOfARegionFileComesBackInOrderWithItsLabel(@ForAll Frame frame, @ForAll long seed)
            throws IOException {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder("# Region file format: DS9 version 4.1\nglobal color=green include=1\n");
        text.append(frame == Frame.EQUATORIAL ? pick(random, "fk5", "ICRS", "j2000") : frame.name())
                .append(pick(random, "\n", ";"));
        List<Direction> places = new ArrayList<>();
        List<String> labels = new ArrayList<>();
        for (int i = random.nextInt(8); i >= 0; i--) {
            double lon = random.nextDouble(360);
            double lat = random.nextDouble(-90, 90) / (random.nextBoolean() ? 1 : 100);
            String centre = switch (random.nextInt(3)) {
                case 0 -> lon + "," + lat;
                case 1 -> Math.toRadians(lon) + "r " + Math.toRadians(lat) + "r";
                default ->
                    sexagesimal(frame == Frame.EQUATORIAL ? lon / 15 : lon) + "," + (lat < 0 ? "-" : "+")
                            + sexagesimal(Math.abs(lat));
            };
            places.add(frame.to(Frame.GALACTIC, Direction.ofDegrees(lon, lat)));
            labels.add(pick(random, "3C " + i, "a;b", "#" + i, "no background", "circle(1,2,3)"));
            text.append(pick(
                                    random,
                                    "circle(%s,30\")",
                                    "+ellipse(%s,3',2',45)",
                                    "box %s 1 1 0",
                                    "cross point %s",
                                    "annulus(%s,1',2')")
                            .formatted(centre))
                    .append(" # color=red text={" + labels.getLast() + "}\n")
                    .append(pick(
                            random,
                            "",
                            "\n",
                            "-circle(1,2,3')\n",
                            "# a remark\n",
                            "line(1,2,3,4)\n",
                            "circle(5,6,1') # background\n"));
        }
        Files.writeString(file, text.toString().replace("\n", pick(random, "\n", "\r\n")));

        Listed listed = Listed.file(file);

        assertThat(listed.names()).isEqualTo(labels);
        for (int i = 0; i < places.size(); i++) {
            assertThat(listed.sources().get(i).galactic().angleTo(places.get(i)))
                    .isLessThan(1e-6);
        }
    }

    private static String sexagesimal(double value) {
        return String.format(
                Locale.ROOT, "%02d:%02d:%07.4f", (int) value, (int) (value * 60) % 60, (value * 3600) % 60);
    }

    private static String pick(Random random, String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
