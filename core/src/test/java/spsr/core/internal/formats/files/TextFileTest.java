package spsr.core.internal.formats.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;

class TextFileTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "windows-1252", "UTF-16", "x-UTF-16LE-BOM", "X-UTF-32BE-BOM"})
    void lettersFarDownAFileSurviveItsEncodingItsLineEndsAndGzip(String charset) throws IOException {
        String text = "plain,1,2\r\n".repeat(2000) + "Boötes 12°\rlast\n";
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(folder.resolve("text")))) {
            out.write(text.getBytes(Charset.forName(charset)));
        }

        assertThat(lines(folder.resolve("text"), 2000))
                .hasSize(2002)
                .startsWith("plain,1,2")
                .endsWith("Boötes 12°", "last");
    }

    @Test
    void endlessLinesAndTooManyOfThemAreRefusedAsTooLarge() throws IOException {
        for (String text : List.of("x".repeat(300_000), "\n".repeat(300_000))) {
            Path file = Files.writeString(folder.resolve("text"), text);

            assertThatThrownBy(() -> lines(file, 10))
                    .isInstanceOfSatisfying(
                            BadInputException.class,
                            refusal -> assertThat(refusal.isTooLarge()).isTrue());
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            SIMPLE  =                    T    | FITS
            <?xml version="1.0"?><VOTABLE>    | VOTABLE
            <?xml version="1.0"?><Error>      | XML
            <!DOCTYPE html><html>             | HTML
            version https://git-lfs.github    | LFS_POINTER
            %PDF-1.7                          | PICTURE
            BZh91AY                           | PACKED
            name,ra,dec                       | TEXT
            """)
    void aFilesKindIsToldFromItsFirstBytes(String start, FileKind kind) {
        assertThat(FileKind.of(start.getBytes(StandardCharsets.UTF_8))).isEqualTo(kind);
    }

    private static List<String> lines(Path file, int maxRows) throws IOException {
        List<String> all = new ArrayList<>();
        try (TextFile.Lines lines = TextFile.of(Input.of("catalogue", file)).lines(maxRows)) {
            for (String line = lines.next(); line != null; line = lines.next()) {
                all.add(line);
            }
        }
        return all;
    }
}
