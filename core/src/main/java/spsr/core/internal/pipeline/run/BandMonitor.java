package spsr.core.internal.pipeline.run;

import spsr.core.Monitor;

/** Passes what one band's work says to the survey's journal, with the band's name. */
record BandMonitor(String band, Journal survey) implements Monitor {

    static String naming(String band, String warning) {
        return band.isEmpty() ? warning : "Band " + band + ": " + warning;
    }

    @Override
    public void stage(String stage) {
        survey.stage(stage + " " + band);
    }

    /** What was said of all bands is not said again for each. */
    @Override
    public void warning(String warning) {
        if (!survey.warnings().contains(warning)) {
            survey.warning(naming(band, warning));
        }
    }

    @Override
    public boolean cancelled() {
        return survey.cancelled();
    }
}
