package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.testing.Oracles;

@Tag("slow")
class ResultsTest {
    private static final String COMMON = """
            import csv, hashlib, json, os, sys, healpy as hp, numpy as np
            from astropy.coordinates import SkyCoord
            from astropy.io import fits, votable
            from astropy.table import Table
            os.chdir(sys.argv[1])
            names = ['=1+1', '<a b="&">', 'Bo\\u00f6tes, \\U0001d6fc', '#1 x', '-2']
            lon, lat = [0, 359.9999999, 10, 200, 77], [90, 5, -90, 30, -20]
            forms = {'a': (True, 'C', np.float32, 'uK_CMB', hp.UNSEEN), 'b': (False, 'E', np.float64, 'MJy/sr', np.nan)}
            """;
    private static final String WRITE = COMMON + """
            for name, (nest, coord, kind, unit, blank) in forms.items():
                sky = np.random.default_rng(1).normal(3, 1, 3072)
                sky[1000:1030] = blank
                hp.write_map(name + '.fits', sky, nest=nest, coord=coord, dtype=kind, column_units=unit,
                             extra_header=[('POLCCONV', 'IAU'), ('FREQ', 40.5, 'GHz')])
                with fits.open(name + '.fits', 'update') as hdus:
                    hdus[0].header['TELESCOP'] = 'LiteBIRD'
                    hdus[1].header['HIERARCH ESO DET ID'] = 'x'
                    hdus[1].header['LONGSTRN'] = 'OGIP 1.0'
                    hdus[1].header['PIPELINE'] = 'long ' * 30 + 'end'
                    hdus[1].header['HISTORY'] = 'destriped'
                    hdus[1].add_checksum()
            with open('list.csv', 'w', encoding='utf-8') as out:
                csv.writer(out, quoting=csv.QUOTE_NONNUMERIC).writerows([('name', 'glon', 'glat'), *zip(names, lon, lat)])
            """;
    private static final String CHECK = COMMON + """
            for name, (nest, coord, kind, unit, blank) in forms.items():
                sky, cleaned, sources = (hp.read_map(f, nest=None, dtype=None) for f in
                                         (name + '.fits', name + '/cleaned.fits', name + '/sources.fits'))
                header = dict(hp.read_map(name + '/cleaned.fits', h=True)[1])
                assert (header['ORDERING'] == 'NESTED', header['COORDSYS'], header['TUNIT1']) == (nest, coord, unit)
                with fits.open(name + '/cleaned.fits') as hdus:
                    own = hdus[1].header
                    assert [hdu.verify_checksum() for hdu in hdus] == [1, 1] and hdus[1].verify_datasum() == 1
                    assert hdus[0].header['TELESCOP'] == 'LiteBIRD'
                    assert (own['POLCCONV'], own['FREQ'], own.comments['FREQ']) == ('IAU', 40.5, 'GHz')
                    assert own['ESO DET ID'] == 'x' and own['PIPELINE'] == 'long ' * 30 + 'end'
                    assert own['HISTORY'][0] == 'destriped' and 'SPSR' in own['HISTORY'][1]
                assert cleaned.dtype == sources.dtype == sky.dtype and sky.itemsize == kind().itemsize
                seen = np.abs(sky) < 1e20
                for result in cleaned, sources:
                    np.testing.assert_array_equal(result[~seen], sky[~seen])
                np.testing.assert_allclose((cleaned + sources)[seen], sky[seen], rtol=0, atol=20 * np.finfo(kind).eps)
                assert sources[seen].max() > 0.1

                votable.parse(name + '/fluxes.vot', verify='exception')
                text, binary, vot = (Table.read(name + '/fluxes.' + end) for end in ('csv', 'fits', 'vot'))
                assert list(text['name']) == ["'=1+1", *names[1:4], "'-2"] and list(vot['name']) == names
                assert list(binary['name']) == [*names[:2], 'Bootes, ?', *names[3:]]
                for table in text, binary, vot:
                    assert ','.join(table.colnames) == 'name,glon,glat,ra,dec,flux_jy,flux_err_jy,flags,snr,shape'
                    np.testing.assert_array_equal(table['flux_jy'], text['flux_jy'])
                    np.testing.assert_array_equal(table['glon'], [0, 0, 10, 200, 77])
                    given = SkyCoord(lon, lat, unit='deg', frame='galactic')
                    assert SkyCoord(table['ra'], table['dec'], unit='deg').separation(given).arcsec.max() < 0.1
                assert binary['flux_jy'].unit == vot['flux_jy'].unit == 'Jy'

                summary = json.load(open(name + '/summary.json'))
                digest = hashlib.sha256(open(name + '.fits', 'rb').read()).hexdigest()
                assert summary['inputs']['map'][0]['sha256'] == digest and summary['parameters']['lmax'] == 44
                assert sorted(summary['results']) == sorted(os.listdir(name))
                assert len(Table.read(name + '/convergence.csv')) == summary['iterations'] == 7
                print(name, summary['inputs']['map'][0]['frame'])
            """;

    @TempDir
    Path folder;

    @Test
    void healpyAstropyAndFitsverifyReadTheResultsAndFindTheInputInThem() throws IOException {
        Path fitsverify = Oracles.program("fitsverify");
        Oracles.python(WRITE, folder);
        Form form = new Form(
                folder, "catalogue=@list.csv", "fwhmArcmin=400", "frequencyGhz=30", "maxIterations=7", "tolerance=0");

        for (String name : List.of("a", "b")) {
            for (String file : form.with("map=@" + name + ".fits")
                    .clean(folder.resolve(name))
                    .files()) {
                if (file.endsWith(".fits")) {
                    assertThat(Oracles.run(
                                    fitsverify, "-q", folder.resolve(name).resolve(file)))
                            .startsWith("verification OK");
                }
            }
        }

        assertThat(Oracles.python(CHECK, folder)).isEqualTo("a equatorial\nb ecliptic\n");
    }
}
