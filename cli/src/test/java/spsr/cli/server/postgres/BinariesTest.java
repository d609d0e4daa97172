package spsr.cli.server.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class BinariesTest {
    // From Apple's mach-o/fat.h and mach/machine.h.
    private static final int UNIVERSAL = 0xCAFEBABE;
    private static final int X86_64 = 0x0100_0007;
    private static final int ARM64 = 0x0100_000C;

    @Test
    void anIntelMacGetsProgramsWithCodeForItsProcessor(@TempDir Path folder) throws IOException {
        Path bin = Binaries.unpackInto(folder, "Mac OS X", "x86_64");

        assertThat(Binaries.unpackInto(folder, "Mac OS X", "aarch64")).isEqualTo(bin);
        for (String program : List.of("initdb", "pg_ctl", "postgres")) {
            try (DataInputStream header = new DataInputStream(Files.newInputStream(bin.resolve(program)))) {
                assertThat(header.readInt()).isEqualTo(UNIVERSAL);
                List<Integer> processors = new ArrayList<>();
                for (int left = header.readInt(); left > 0; left--) {
                    processors.add(header.readInt());
                    header.skipNBytes(4 * Integer.BYTES);
                }
                assertThat(processors).containsExactlyInAnyOrder(X86_64, ARM64);
            }
        }
    }
}
