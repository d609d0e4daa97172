package spsr.cli.survey;

import java.io.IOException;
import java.util.List;
import spsr.cli.terminal.Row;

/** Where a survey's steps run. */
sealed interface Runner permits LocalRunner, RemoteRunner {
    /** How many steps may run at once. */
    int width();

    /** Fills the step's folder, and gives the names of the results. */
    List<String> run(Step step, Ledger ledger, Row row) throws IOException;
}
