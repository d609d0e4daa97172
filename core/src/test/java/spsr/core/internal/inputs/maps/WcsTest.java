package spsr.core.internal.inputs.maps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Projection;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.testing.Oracles;

/** Headers of every kind, against astropy's positions. */
@Tag("slow")
class WcsTest {
    /** For each pixel: its direction, and its area from the directions half a pixel to each side. */
    private static final String SCRIPT = """
            import os, sys, warnings
            import numpy as np
            from astropy.coordinates import FK4, FK5, SkyCoord
            from astropy.io import fits
            from astropy.wcs import WCS
            warnings.simplefilter('ignore')
            os.chdir(sys.argv[1])

            def case(name, code, step, at, shape=(60, 80), axes=('RA--', 'DEC-'), of=None, **cards):
                header = fits.Header(dict(CTYPE1=f'{axes[0]}-{code}', CTYPE2=f'{axes[1]}-{code}', CRVAL1=at[0], CRVAL2=at[1],
                                          CRPIX1=shape[1] / 2 + 0.5, CRPIX2=shape[0] / 2 + 0.5))
                header.update({'CDELT1': -step, 'CDELT2': step} if step else {})
                header.update(cards)
                fits.writeto(name + '.fits', np.ones(shape, 'f4'), header)
                wcs, (y, x) = WCS(fits.getheader(name + '.fits')), np.indices(shape)

                def unit(x, y):
                    # As in pixell, a cylinder goes on past 180 degrees.
                    wcs.wcs.bounds_check(code not in ('CAR', 'CEA'), False)
                    found = wcs.wcs.p2s(np.c_[x.ravel(), y.ravel()], 0)
                    world = np.where(np.abs(found['theta']) <= 90, found['world'].T, np.nan).reshape(2, *shape)
                    lon, lat = np.radians([world[wcs.wcs.lng], world[wcs.wcs.lat]])
                    if of is not None:
                        return SkyCoord(lon, lat, unit='rad', frame=of).transform_to(FK5(equinox='J2000')).cartesian.xyz.value
                    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

                area = np.linalg.norm(np.cross(unit(x + 0.5, y) - unit(x - 0.5, y), unit(x, y + 0.5) - unit(x, y - 0.5), axis=0), axis=0)
                np.stack([*unit(x, y), area], -1).tofile(name + '.f64')
                print(name)

            GALACTIC = 'GLON', 'GLAT'
            for code in 'CAR', 'CEA', 'TAN', 'SIN', 'ZEA', 'SFL', 'AIT':
                case(f'{code} across 0', code, 1 / 120, (0.1, -33))
                case(f'{code} at a pole', code, 0.2, (40, -90), axes=GALACTIC)
                case(f'{code} of the whole sky', code, 4.7, (200, 0), axes=('ELON', 'ELAT'))
                case(f'{code} far from its reference', code, 0.1, (10, 0), CRPIX1=-300.25, CRPIX2=400)
                case(f'{code} by CROTA2', code, 0.5, (83, 22), CDELT2=0.2, CROTA2=31)
                case(f'{code} by PC', code, 0.5, (83, 22), CDELT2=0.3, PC1_1=0.8, PC1_2=-0.6, PC2_1=0.5, PC2_2=0.9)
                case(f'{code} by CD', code, 0, (283, -62), CD1_1=-1e-3, CD1_2=4e-4, CD2_1=4e-4, CD2_2=1e-3)
                case(f'{code} with its poles set', code, 1, (120, 30), LONPOLE=25, LATPOLE=-40)
                case(f'{code} with the latitude first', code, 0.5, (-20, 140), axes=('DEC-', 'RA--'))
            case('pixell past 180', 'CAR', 0.25, (0, 0), CRPIX1=-690, CRPIX2=200)
            case('pixell with rows on the poles', 'CAR', 5, (0, 0), shape=(37, 72), CRPIX1=37)
            case('CAR from 0 to 360', 'CAR', 5, (0, 0), shape=(36, 72), CRPIX1=72.5)
            case('CAR with a meridian twice', 'CAR', 5, (0, 0), shape=(37, 73))
            case('CEA with lambda', 'CEA', 1.5, (30, 0), PV2_1=0.5, CRPIX2=-20)
            case('slanted SIN', 'SIN', 2.3, (30, 50), PV2_1=0.3, PV2_2=-0.7)
            case('NCP', 'NCP', 0.3, (30, 50))
            case('arcsec', 'TAN', 6, (3600, 7200), CUNIT1='arcsec', CUNIT2='arcsec')
            case('padded PC', 'SIN', 0.01, (30, 50), PC01_01=0.6, PC01_02=0.8, PC02_01=-0.8, PC02_02=0.6)
            case('FK4', 'SIN', 1 / 240, (187, 12), of=FK4(equinox='B1950'), EQUINOX=1950.0)
            case('wide FK4', 'ZEA', 1 / 60, (87, 42), of=FK4(equinox='B1950'), RADESYS='FK4', CRPIX1=-2000)
            # astropy precesses FK5 by the model of 2006, which differs by 0.03 arcsec here from that of 1976.
            case('FK5 of 1975', 'TAN', 1 / 60, (87, -42), of=FK5(equinox='J1975'), RADESYS='FK5', EQUINOX=1975.0)
            """;

    @TempDir
    Path folder;

    @TestFactory
    Stream<DynamicTest> pixelsLieWhereAstropyPutsThem() {
        return Oracles.python(SCRIPT, folder)
                .lines()
                .map(name -> dynamicTest(name, () -> {
                    Wcs wcs = (Wcs) MapHeader.read(Input.of("map", folder.resolve(name + ".fits")))
                            .grid();
                    assertPlaces(wcs, Oracles.readDoubles(folder.resolve(name + ".f64")));
                    assertDiscs(wcs);
                }));
    }

    private static void assertPlaces(Wcs wcs, double[] expected) {
        double[] xyz = new double[3];
        for (int p = 0; p < wcs.pixels(); p++) {
            Direction theirs = new Direction(expected[4 * p], expected[4 * p + 1], expected[4 * p + 2]);
            assertThat(wcs.direction(p).isFinite())
                    .as("pixel %d is on the sky", p)
                    .isEqualTo(theirs.isFinite());
            if (theirs.isFinite()) {
                wcs.points(p, new double[] {0.5}, xyz);
                assertThat(wcs.direction(p)).isEqualTo(new Direction(xyz[0], xyz[1], xyz[2]));
                assertThat(wcs.direction(p).angleTo(theirs) / wcs.pixelSide())
                        .as("pixel %d", p)
                        .isLessThan(0.001);
                // A pole has several pixels, and so has a meridian that an image holds twice.
                if (wcs.pixel(theirs) != p) {
                    assertThat(wcs.disc(theirs, wcs.pixelRadius())).contains(wcs.pixel(theirs));
                    assertThat(wcs.projection().kind()).isIn(Projection.Kind.CAR, Projection.Kind.CEA);
                    assertThat(wcs.pixelSide()).isGreaterThan(Math.toRadians(3));
                }
                Direction corner = wcs.direction(p % wcs.width() + 0.5, Math.floorDiv(p, wcs.width()) - 0.5);
                assertThat(corner.angleTo(theirs) > wcs.pixelRadius())
                        .as("pixel %d outgrows its bound", p)
                        .isFalse();
            }
            // Differences give the area only where the pixel is nearly flat.
            if (expected[4 * p + 3] > 0 && wcs.pixelRadius() < 0.03) {
                assertThat(wcs.areaSr(p)).isCloseTo(expected[4 * p + 3], withinPercentage(0.1));
            }
        }
    }

    private static void assertDiscs(Wcs wcs) {
        SplittableRandom random = new SplittableRandom(1);
        List<Direction> places =
                IntStream.range(0, wcs.pixels()).mapToObj(wcs::direction).toList();
        List<Direction> shown = places.stream().filter(Direction::isFinite).toList();
        for (int i = 0; i < 300; i++) {
            double radius = wcs.pixelSide() * Math.pow(60, random.nextDouble());
            Direction near = shown.get(random.nextInt(shown.size()));
            Direction centre = i < 2
                    ? new Direction(0, 0, 1 - 2 * i)
                    : near.offset(radius * random.nextGaussian(), radius * random.nextGaussian());
            assertThat(wcs.disc(centre, radius))
                    .as("the disc of %s about %s", radius, centre)
                    .isEqualTo(IntStream.range(0, places.size())
                            .filter(p -> places.get(p).angleTo(centre) <= radius)
                            .toArray());
        }
    }
}
