package spsr.api.pictures;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The power spectra outside the mask.
 *
 * @param unit the map's; the spectra are in its square
 */
record Spectrum(String unit, double skyFraction, int[] ell, double[] before, double[] after) {
    static Spectrum of(JobResults results) throws IOException {
        JsonNode index = JsonMapper.shared().readTree(results.read(JobResults.INDEX));
        List<String[]> rows = new String(results.read("spectrum.csv"), UTF_8)
                .lines()
                .skip(1)
                .map(line -> line.split(",", -1))
                .toList();
        return new Spectrum(
                index.required("unit").asString(),
                index.required("skyFraction").asDouble(),
                rows.stream().mapToInt(row -> Integer.parseInt(row[0])).toArray(),
                rows.stream().mapToDouble(row -> Double.parseDouble(row[1])).toArray(),
                rows.stream().mapToDouble(row -> Double.parseDouble(row[2])).toArray());
    }
}
