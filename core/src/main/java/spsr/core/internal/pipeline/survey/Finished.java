package spsr.core.internal.pipeline.survey;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.Spsr;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.estimation.checkpoint.UnusableException;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Stokes;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** The estimates of the bands that are done, which a checkpoint holds as JSON. The names are part of the stored format. */
final class Finished implements Checkpoints.Resumable {
    private static final int MOST_CHARACTERS = 1 << 27;

    private final List<Band> bands = new ArrayList<>();

    /** A band is solved again if it has components, which are maps and so not {@code whole}, or is of another build. */
    record Band(
            @Nullable String build,
            boolean whole,
            double[] fluxJy,
            double[] errorJy,
            long[] unsettled,
            List<Progress> history,
            String stopReason,
            Map<String, Object> details,
            List<String> warnings) {}

    int size() {
        return bands.size();
    }

    void keep(int band, Estimate estimate, List<String> warnings) {
        Band done = new Band(
                Spsr.build(),
                estimate.components() == null,
                estimate.fluxJy(),
                estimate.errorJy(),
                estimate.of(Stokes.I).unsettled().toLongArray(),
                estimate.history(),
                estimate.stopReason(),
                estimate.details(),
                warnings);
        if (band == bands.size()) {
            bands.add(done);
        } else {
            bands.set(band, done);
        }
    }

    /** Also repeats the band's warnings. */
    Optional<Estimate> restore(int band, Monitor monitor) {
        if (band >= bands.size() || !bands.get(band).whole || !Spsr.build().equals(bands.get(band).build)) {
            return Optional.empty();
        }
        Band kept = bands.get(band);
        kept.warnings.forEach(monitor::warning);
        Amplitudes amplitudes = new Amplitudes(kept.fluxJy, kept.errorJy, BitSet.valueOf(kept.unsettled));
        return Optional.of(
                new Estimate(Map.of(Stokes.I, amplitudes), kept.history, kept.stopReason, kept.details, null));
    }

    @Override
    public void visit(State state) throws IOException {
        String text = visit(state, JsonMapper.shared().writeValueAsString(bands));
        if (bands.isEmpty()) {
            try {
                bands.addAll(List.of(JsonMapper.shared().readValue(text, Band[].class)));
            } catch (JacksonException e) {
                throw new UnusableException("its finished bands cannot be read");
            }
        }
    }

    private static String visit(State state, String text) throws IOException {
        double length = state.number("length", text.length());
        if (!(length >= 0 && length <= MOST_CHARACTERS)) {
            throw new UnusableException("it is not of this run");
        }
        float[] characters = new float[(int) length];
        IntStream.range(0, Math.min(text.length(), characters.length)).forEach(i -> characters[i] = text.charAt(i));
        state.floats("finishedBands", characters);
        StringBuilder stored = new StringBuilder();
        for (float character : characters) {
            stored.append((char) character);
        }
        return stored.toString();
    }
}
