package spsr.core.internal.estimation.algebra;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.junit.jupiter.api.Test;

class NonNegativeTest {
    @Test
    void theSolutionMeetsTheConditionsOfOptimality() {
        Random random = new Random(1);
        int held = 0;
        for (int trial = 0; trial < 200; trial++) {
            RealMatrix design = MatrixUtils.createRealMatrix(15, 12);
            double[] data = random.doubles(15, -1, 1).toArray();
            for (int row = 0; row < 15; row++) {
                design.setRow(row, random.doubles(12, -0.3, 1).toArray());
            }
            RealMatrix normal = design.transposeMultiply(design);
            double[] right = design.preMultiply(data);

            double[] x = NonNegative.solve(normal.getData(), right, 2);

            double[] fitted = normal.operate(x);
            for (int i = 0; i < x.length; i++) {
                if (i < 2 || x[i] > 0) {
                    assertThat(fitted[i]).isCloseTo(right[i], within(1e-7));
                } else {
                    assertThat(x[i]).isZero();
                    assertThat(fitted[i]).isGreaterThan(right[i] - 1e-7);
                    held++;
                }
            }
        }
        assertThat(held).isGreaterThan(200);
    }

    @Test
    void twoEqualColumnsShareWhatTheyExplain() {
        double[] x = NonNegative.solve(new double[][] {{2, 2}, {2, 2}}, new double[] {6, 6}, 0);

        assertThat(x[0] + x[1]).isCloseTo(3, within(1e-6));
        assertThat(Math.min(x[0], x[1])).isNotNegative();
    }
}
