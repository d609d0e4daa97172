package spsr.core.internal.inputs.catalogues;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static spsr.core.internal.inputs.catalogues.Listed.raAndDec;
import static spsr.core.internal.inputs.catalogues.Listed.voTable;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.testing.Oracles;

/** The positions for other equinoxes are astropy's. */
class EquinoxesTest {
    private static final String J2000 = "A,187.27792,2.05239\nB,201.36506,-43.01911\n";
    private static final String B1950 = "A,186.63851,2.32876\nB,200.63170,-42.75911\n";
    private static final String J1975 = "A,186.95826,2.19053\nB,200.99798,-42.88930\n";
    private static final String B1900 = "A,185.99967,2.60547\nB,199.90277,-42.49795\n";
    private static final String FK4 = "<COOSYS ID='c' system='eq_FK4' equinox='B1950'/>";
    private static final String FK5 = "<COOSYS ID='j' system='eq_FK5' equinox='J2000'/>";
    private static final String IPAC =
            "|name|       ra|      dec|\n A    186.63851   2.32876\n B    200.63170 -42.75911\n";

    @TempDir
    Path folder;

    static Stream<String> stated() {
        return Stream.of(
                "name,RAB1950,DEB1950\n" + B1950,
                "name,_RA1950,_DE1950\n" + B1950,
                "name,RA (B1950.0),Dec\n" + B1950,
                "name,RA(1950),DEC(1950)\n" + B1950,
                "name,ra_fk4,dec_fk4\n" + B1950,
                "name,ra_b1950_deg,dec_b1950_deg\n" + B1950,
                "name,RA50,DEC50\n" + B1950,
                "name,RA1900,DE1900\n" + B1900,
                "name,RAJ1975,DEJ1975\n" + J1975,
                "\\equinox = 'B1950'\n" + IPAC,
                "\\EQUINOX = 1950.\n" + IPAC,
                "\\ ra (deg)\n\\ ___ right ascension (B1950)\n" + IPAC,
                "# Equinox: J1975\nname,ra,dec\n" + J1975,
                "name,ra,dec\n# equinox: B1950\n" + B1950,
                "# RADESYS = FK4\nname,ra,dec\n" + B1950,
                "name,ra,dec,equinox\nA,186.63851,2.32876,B1950\nB,201.36506,-43.01911,2000.0\n",
                "name,ra,dec,Equinox\nA,185.99967,2.60547,1900\nB,201.36506,-43.01911,\n",
                "name,ra,dec,frame\nA,186.63851,2.32876,fk4\nB,201.36506,-43.01911,icrs\n",
                "#Coosys\tB1950:\teq_FK4 B1950\nname,ra,dec\n" + B1950,
                """
                #Coosys\tJ2000:\teq_FK5 J2000
                #Column\tRAdeg\t(F9.5)\tRight ascension (B1950), Ep=J2000\t[ucd=pos.eq.ra]
                name,RAdeg,DEdeg
                """ + B1950,
                "name|coord1 (FK4,B1950/1950)\nA|12 26 33.24 +02 19 43.6\nB|13 22 31.61 -42 45 32.8\n",
                "fk4\npoint(186.63851,2.32876) # text={A}\nJ2000; circle 13:25:27.6 -43:01:09 5' # text={B}\n",
                voTable(FK4, raAndDec(""), B1950, ""),
                voTable(FK5 + FK4, raAndDec("ref='c'"), B1950, ""),
                voTable("<COOSYS ID='c' system='eq_FK4'/>", raAndDec("ref='c'"), B1950, ""),
                voTable("<COOSYS ID='c' system='eq_FK5' equinox='J1975'/>", raAndDec("ref='c'"), J1975, ""),
                voTable(
                        FK5 + "<PARAM name='Equinox' datatype='char' arraysize='*' value='B1950.0'/>",
                        raAndDec(""),
                        B1950,
                        ""),
                // None of these is a statement of another equinox.
                "# Names are from B1950 positions\nname,ra,dec\n" + J2000,
                "# PSR B1937+21 is left out (Bolton 1950)\nname,ra,dec\n" + J2000,
                "# Positions were precessed from B1950 to J2000\nname,ra,dec\n" + J2000,
                "# ra: Right ascension (ICRS) at Ep=1991.25\nname,ra,dec\n" + J2000,
                "\\equinox = B1950\nname,RAJ2000,DEJ2000\n" + J2000,
                "B1950,ra,dec\n" + J2000,
                "name,ra,dec,epoch\nA,187.27792,2.05239,1950.0\nB,201.36506,-43.01911,1951.3\n",
                voTable("<COOSYS ID='c' system='ICRS' epoch='J2016.0'/>", raAndDec("ref='c'"), J2000, ""));
    }

    @ParameterizedTest
    @MethodSource("stated")
    void anEquinoxIsConvertedHoweverItIsStated(String text) throws IOException {
        assertThat(Listed.text(folder, text).isRight().warnings()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "# Flux and positions are B1950\nname,ra,dec,flux\nA,186.63851,2.32876,1\nB,200.63170,-42.75911,2\n",
                "# All positions are B1950\nname,ra,dec\n" + B1950,
                "Bright sources, coordinates (1950.0)\nname,ra,dec\n" + B1950,
                "name,ra,dec,epoch\nA,186.63851,2.32876,1950\nB,201.36506,-43.01911,2000\n",
                "# EQUINOX = apparent\nname,ra,dec\n" + J2000
            })
    void anEquinoxThatIsOnlyLikelyIsWarnedOf(String text) throws IOException {
        assertThat(Listed.text(folder, text).isRight().warnings())
                .singleElement()
                .asString()
                .contains("'catalogueEquinox'");
    }

    @Test
    void statementsThatConflictAreRefusedUntilTheFieldSettlesThem() throws IOException {
        String text = voTable(FK4 + FK5, raAndDec(""), B1950, "");

        assertThatThrownBy(() -> Listed.text(folder, text)).hasMessageContaining("both B1950 and J2000");
        assertThat(Listed.text(folder, text, "catalogueEquinox=b1950").isRight().understood())
                .containsEntry("equinox", "B1950");
        assertThatThrownBy(() -> Listed.text(folder, text, "catalogueEquinox=old"))
                .hasMessageContaining("not an equinox");
        assertThatThrownBy(() -> Listed.text(
                        folder, "# The survey was made in B1950\n# Its maps are J2000\nname,ra,dec\n" + J2000))
                .hasMessageContainingAll("several equinoxes", "'catalogueEquinox'");
    }

    @Test
    @Tag("slow")
    void fitsKeywordsAndAstropysOwnRecordsAreFollowed() throws IOException {
        Oracles.python("""
                import os, sys
                from astropy.coordinates import FK4, FK5, SkyCoord
                from astropy.io import fits
                from astropy.table import Table
                os.chdir(sys.argv[1])
                both = SkyCoord([289.9508, 309.5159], [64.36, 19.4173], unit='deg', frame='galactic')
                def table(frame, **meta):
                    at = both.transform_to(frame)
                    return Table({'name': ['A', 'B'], 'ra': at.ra.deg, 'dec': at.dec.deg}, meta=meta)
                table(FK4(), EQUINOX=1950.0).write('0.fits')
                table(FK4(), EPOCH=1950.0).write('1.fits')
                table(FK4(), RADESYS='FK4').write('2.fits')
                table(FK5(equinox='J1975'), RADESYS='FK5', EQUINOX=1975.0, EPOCH=1950.0).write('3.fits')
                table(FK4()).write('4.fits')
                fits.setval('4.fits', 'TTYPE2', value='ra', comment='Right ascension (B1950)', ext=1)
                Table({'name': ['A', 'B'], 'at': both.transform_to(FK4(equinox='B1900'))}).write('5.fits')
                Table({'name': ['A', 'B'], 'at': both.transform_to(FK5(equinox='J1975'))}).write('6.ecsv')
                Table({'name': ['A', 'B'], 'at': both.fk4}).write('7.ecsv')
                table(FK4(), equinox='B1950').write('8.ecsv')
                """, folder);

        for (int i = 0; i < 9; i++) {
            assertThat(Listed.file(folder.resolve(i + (i < 6 ? ".fits" : ".ecsv")))
                            .isRight()
                            .warnings())
                    .isEmpty();
        }
    }
}
