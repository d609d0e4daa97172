package spsr.cli.survey;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import spsr.cli.local.LocalRuns;
import spsr.core.InputFile;
import spsr.core.Request;

/** One band of a survey file: its own fields, over those that the file gives for all bands. */
record Band(String name, Map<String, List<InputFile>> files, Map<String, String> options) {
    static final String CATALOGUE = "catalogue";

    /** The lists that stand in for detection in this band; empty when it is to be searched. */
    List<InputFile> catalogues() {
        return files.getOrDefault(CATALOGUE, List.of());
    }

    /** Leaves out what only cleaning reads, so that a change of method does not repeat the search. */
    Request detection() {
        Map<String, List<InputFile>> parts = new TreeMap<>(files);
        Map<String, String> values = new TreeMap<>(options);
        parts.keySet().removeIf(field -> !LocalRuns.affectsDetection(field));
        values.keySet().removeIf(field -> !LocalRuns.affectsDetection(field));
        return new Request(parts, values, LocalRuns.LIMITS);
    }

    /** As it is cleaned after the survey's searches, with the sources that its own has left in the map, if there are any. */
    Band afterSearch(Optional<Path> retained) {
        Map<String, List<InputFile>> parts = new TreeMap<>(files);
        Map<String, String> values = new TreeMap<>(options);
        retained.ifPresent(list -> parts.putIfAbsent("retained", List.of(InputFile.of(list))));
        values.remove("characterise");
        return new Band(name, parts, values);
    }

    /** As one of several, whose errors go together. */
    Band amongOthers() {
        Map<String, String> values = new TreeMap<>(options);
        values.putIfAbsent("nullTest", "true");
        return new Band(name, files, values);
    }

    Request cleaning(List<InputFile> catalogue, double mergeRadiusArcmin) {
        Map<String, List<InputFile>> parts = new TreeMap<>(files);
        Map<String, String> values = new TreeMap<>(options);
        parts.put(CATALOGUE, catalogue);
        parts.values().removeIf(List::isEmpty);
        values.remove(SurveyFile.MERGE_RADIUS);
        if (catalogue.size() > 1) {
            values.put(SurveyFile.MERGE_RADIUS, Double.toString(mergeRadiusArcmin));
        }
        return new Request(parts, values, LocalRuns.LIMITS);
    }
}
