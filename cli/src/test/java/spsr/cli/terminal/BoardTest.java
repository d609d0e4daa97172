package spsr.cli.terminal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import org.junit.jupiter.api.Test;
import spsr.core.Progress;

class BoardTest {
    private final StringWriter screen = new StringWriter();

    @Test
    void aLogGetsPlainLinesAndNotOneForEachIteration() {
        try (Board board = new Board(new PrintWriter(screen), false);
                Row row = board.row("K")) {
            row.stage("solving");
            row.stage("solving");
            row.warning("The noise was estimated.");
            row.warning("The noise was estimated.");
            for (int iteration = 1; iteration <= 1000; iteration++) {
                row.show(new Progress(iteration, 1.25, 10, 0.5));
            }
        }
        assertThat(screen.toString())
                .doesNotContain("\033")
                .containsOnlyOnce("solving")
                .containsOnlyOnce("K  warning: The noise was estimated.")
                .contains("iteration 1, residual 1.250, flux change 0.50 Jy");
        assertThat(screen.toString().lines()).hasSizeLessThan(100);
    }

    @Test
    void aTerminalGetsABarThatFillsAndIsErasedAtTheEnd() {
        try (Board board = new Board(new PrintWriter(screen), true)) {
            Row row = board.row("");
            row.plan(Map.of("tolerance", 0.0, "maxIterations", 100));
            row.show(new Progress(50, 1, 10, 0.5));
            board.say("a line that stays");
        }
        assertThat(screen.toString())
                .containsSubsequence("a line that stays\n", "[=======       ]", "iteration 50/100")
                .endsWith("\033[1A\r\033[J\033[?7l\033[?7h");
    }
}
