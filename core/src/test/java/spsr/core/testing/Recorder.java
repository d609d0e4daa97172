package spsr.core.testing;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import spsr.core.Monitor;
import spsr.core.Progress;

/** Keeps what a run reports, and offers it checkpoints. */
public final class Recorder implements Monitor {
    public final List<byte[]> saved = new ArrayList<>();
    public final List<String> warnings = new ArrayList<>();
    public int resumedFrom;
    private final List<Checkpoint> offered;

    public Recorder(Checkpoint... offered) {
        this.offered = List.of(offered);
    }

    public static Recorder offering(byte[]... contents) {
        return new Recorder(Stream.of(contents)
                .<Checkpoint>map(bytes -> () -> new ByteArrayInputStream(bytes))
                .toArray(Checkpoint[]::new));
    }

    @Override
    public void iteration(Progress progress, Snapshot state) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        state.writeTo(out);
        saved.add(out.toByteArray());
    }

    @Override
    public List<Checkpoint> checkpoints() {
        return offered;
    }

    @Override
    public void resumed(List<Progress> history) {
        resumedFrom = history.size();
    }

    @Override
    public void warning(String warning) {
        warnings.add(warning);
    }
}
