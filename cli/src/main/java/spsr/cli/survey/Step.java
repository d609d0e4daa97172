package spsr.cli.survey;

import java.nio.file.Path;
import spsr.core.Request;

/** One band's detection or cleaning: what is skipped when it is done, and what becomes one job on a service. */
record Step(String band, Kind kind, Request request, Path out) {
    enum Kind {
        DETECT,
        CLEAN
    }
}
