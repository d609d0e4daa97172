package spsr.core.internal.outputs.results;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;

class SourceTableTest {
    @TempDir
    Path folder;

    @Test
    void aVoTableKeepsEveryCharacterAndHasTheSameBytesEachTime() throws IOException {
        String name = "𝛼 Cen <&> 🔭";
        SourceTable table = SourceTable.catalogue(
                List.of(Source.detected(Direction.ofDegrees(1, 2), 5, List.of()).named(name)), false, Optional.empty());

        table.writeVoTable(folder.resolve("first"));
        table.writeVoTable(folder.resolve("second"));

        List<String> names = new ArrayList<>();
        Table.read(Input.of("catalogue", folder.resolve("first"))).forEach(row -> names.add(row.text(0)));
        assertThat(names).containsExactly(name);
        assertThat(folder.resolve("second")).hasSameBinaryContentAs(folder.resolve("first"));
    }
}
