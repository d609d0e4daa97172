package spsr.core.internal.formats.tables;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.internal.formats.files.Input;
import spsr.core.testing.Oracles;

/** One table, as astropy writes it in every format that is read. */
@Tag("slow")
class TableTest {
    @TempDir
    static Path folder;

    @BeforeAll
    static void write() {
        Oracles.python("""
                import os, sys
                from astropy.io import fits
                from astropy.table import MaskedColumn, Table
                os.chdir(sys.argv[1])
                table = Table({'name': ['a b', 'c,d'], 'x': [1.5, -2e-7], 'n': MaskedColumn([7.0, 8], mask=[True, False]), 'y': [3.0, 4.0]})
                table['x'].unit = 'mJy'
                for form in 'ascii.csv ascii.tab ascii.basic ascii.fixed_width ascii.ipac ascii.ecsv fits votable'.split():
                    table.write(form, format=form)
                table.write('binary2', format='votable', tabledata_format='binary2')
                fits.TableHDU.from_columns([fits.Column('name', 'A3', array=['a b', 'c,d']), fits.Column('x', 'E12.4', 'mJy', array=table['x']),
                                            fits.Column('n', 'A1', array=['', '8']), fits.Column('y', 'F4.1', array=table['y'])]).writeto('text.fits')
                """, folder);
    }

    @ParameterizedTest
    @CsvSource({
        "ascii.csv, ''",
        "ascii.tab, ''",
        "ascii.basic, ''",
        "ascii.fixed_width, ''",
        "ascii.ipac, mJy",
        "ascii.ecsv, mJy",
        "fits, mJy",
        "text.fits, mJy",
        "votable, mJy",
        "binary2, mJy"
    })
    void namesUnitsCellsAndBlanksComeBack(String file, String unit) throws IOException {
        Table table = Table.read(Input.of("catalogue", folder.resolve(file)));
        List<String> rows = new ArrayList<>();

        table.forEach(row -> rows.add(row.text(0) + "|" + row.number(1) + "|" + row.number(2) + "|" + row.number(3)));

        assertThat(table.names()).containsExactly("name", "x", "n", "y");
        assertThat(table.columns().get(1).unit()).isEqualTo(unit);
        assertThat(rows).containsExactly("a b|1.5|NaN|3.0", "c,d|-2.0E-7|8.0|4.0");
    }
}
