package spsr.core;

import java.util.List;
import java.util.Map;

/**
 * How a request is understood. The maps hold only strings, numbers, booleans, lists and maps.
 *
 * @param parameters the options as resolved, defaults included, by field name
 * @param inputs how each input was read (unit, frame, ordering and so on), by part name
 * @param memoryBytes an estimate of the heap that the run needs
 */
public record Inspection(
        Map<String, Object> parameters, Map<String, Object> inputs, List<String> warnings, long memoryBytes) {}
