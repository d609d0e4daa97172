package spsr.core.internal.estimation.basis;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntPredicate;
import spsr.core.internal.parallel.Parallel;

/** Takes a map to the planes of its tiles, and back. No window is applied. */
sealed interface TileSampler {
    /** How a plane is made from a map. */
    enum Kind {
        /** The adjoint of {@link #add}. */
        ADJOINT,
        /** The same for a smooth map, without the pattern of its pixels. */
        SMOOTH,
        /** As that, with NaN where the map has NaN or no pixel. */
        HOLED
    }

    /** The map's pixels for each of the plane's. */
    double density();

    /** The factor by which the sampling damps a wave of so many cycles a pixel along one axis. */
    double damping(double cycles);

    /** The mean of the places in a tile at which a test holds, or nothing if it holds at none. */
    Optional<double[]> middle(int tile, IntPredicate test);

    void gather(int tile, float[] map, Kind kind, float[] plane, int stride);

    void add(int tile, float[] plane, int stride, float[] map);

    /** For a flat image, whose pixels are the plane's. */
    record Direct(Tiling tiling, int width, int height) implements TileSampler {
        @Override
        public double density() {
            return 1;
        }

        @Override
        public double damping(double cycles) {
            return 1;
        }

        @Override
        public Optional<double[]> middle(int tile, IntPredicate test) {
            int left = tiling.left(tile), top = tiling.top(tile);
            // A coarse lattice finds most, and only a tile that seems empty is searched in full.
            for (int step : new int[] {16, 1}) {
                double sumX = 0, sumY = 0, count = 0;
                for (int y = Math.max(top, 0); y < Math.min(height, top + tiling.down.side()); y += step) {
                    for (int x = Math.max(left, 0); x < Math.min(width, left + tiling.across.side()); x += step) {
                        int found = test.test(y * width + x) ? 1 : 0;
                        sumX += found * x;
                        sumY += found * y;
                        count += found;
                    }
                }
                if (count > 0) {
                    return Optional.of(new double[] {sumX / count, sumY / count});
                }
            }
            return Optional.empty();
        }

        @Override
        public void gather(int tile, float[] map, Kind kind, float[] plane, int stride) {
            int left = tiling.left(tile), top = tiling.top(tile), side = tiling.across.side();
            int from = Math.max(0, -left), to = Math.min(side, width - left);
            float absent = kind == Kind.HOLED ? Float.NaN : 0;
            for (int row = 0, at = 0; row < tiling.down.side(); row++, at += stride) {
                boolean inside = top + row >= 0 && top + row < height;
                Arrays.fill(plane, at, at + (inside ? from : side), absent);
                if (inside) {
                    System.arraycopy(map, (top + row) * width + left + from, plane, at + from, to - from);
                    Arrays.fill(plane, at + to, at + side, absent);
                }
            }
        }

        @Override
        public void add(int tile, float[] plane, int stride, float[] map) {
            int left = tiling.left(tile), top = tiling.top(tile);
            int from = Math.max(0, -left), to = Math.min(tiling.across.side(), width - left);
            // Copies line the two rows up, so that the sum is done in vectors.
            float[] first = new float[to - from], second = new float[first.length];
            for (int y = Math.max(top, 0); y < Math.min(height, top + tiling.down.side()); y++) {
                System.arraycopy(plane, (y - top) * stride + from, first, 0, first.length);
                System.arraycopy(map, y * width + left + from, second, 0, first.length);
                add(first, second);
                System.arraycopy(second, 0, map, y * width + left + from, first.length);
            }
        }

        private static void add(float[] first, float[] sum) {
            for (int i = 0; i < sum.length; i++) {
                sum[i] += first[i];
            }
        }
    }

    /**
     * For pixels that lie anywhere on the plane, which are read from it by quadratic B-splines.
     *
     * @param pixels by tile, those that it reaches
     * @param places by tile, the x and y of each of those within it
     */
    record Splined(Tiling tiling, double density, int[][] pixels, float[][] places) implements TileSampler {
        /** From the x and y of every pixel. */
        static Splined of(Tiling tiling, double density, double[] xs, double[] ys) {
            int[][] pixels = new int[tiling.count()][16];
            int[] counts = new int[pixels.length];
            for (int p = 0; p < xs.length; p++) {
                int home = tiling.nearest(xs[p], ys[p]), columns = tiling.across.count();
                int right = xs[p] > tiling.left(home) + tiling.across.side() / 2.0 ? 1 : -1;
                int below = ys[p] > tiling.top(home) + tiling.down.side() / 2.0 ? columns : -columns;
                for (int corner = 0; corner < 4; corner++) {
                    int column = home % columns + corner % 2 * right,
                            tile = home + corner % 2 * right + corner / 2 * below;
                    if (column >= 0
                            && column < columns
                            && tile >= 0
                            && tile < pixels.length
                            && reaches(xs[p] - tiling.left(tile), tiling.across)
                            && reaches(ys[p] - tiling.top(tile), tiling.down)) {
                        pixels[tile] = counts[tile] < pixels[tile].length
                                ? pixels[tile]
                                : Arrays.copyOf(pixels[tile], 2 * counts[tile]);
                        pixels[tile][counts[tile]++] = p;
                    }
                }
            }
            float[][] places = new float[pixels.length][];
            Parallel.forEach(pixels.length, tile -> {
                pixels[tile] = Arrays.copyOf(pixels[tile], counts[tile]);
                places[tile] = new float[2 * counts[tile]];
                for (int i = 0; i < counts[tile]; i++) {
                    places[tile][2 * i] = (float) (xs[pixels[tile][i]] - tiling.left(tile));
                    places[tile][2 * i + 1] = (float) (ys[pixels[tile][i]] - tiling.top(tile));
                }
            });
            return new Splined(tiling, density, pixels, places);
        }

        private static boolean reaches(double place, Tiling.Axis axis) {
            return place > 1 && place < axis.side() - 2;
        }

        @Override
        public double damping(double cycles) {
            return cycles == 0 ? 1 : Math.pow(Math.sin(Math.PI * cycles) / (Math.PI * cycles), 3);
        }

        @Override
        public Optional<double[]> middle(int tile, IntPredicate test) {
            double sumX = 0, sumY = 0, count = 0;
            for (int i = 0; i < pixels[tile].length; i++) {
                int found = test.test(pixels[tile][i]) ? 1 : 0;
                sumX += found * places[tile][2 * i];
                sumY += found * places[tile][2 * i + 1];
                count += found;
            }
            return count == 0
                    ? Optional.empty()
                    : Optional.of(new double[] {tiling.left(tile) + sumX / count, tiling.top(tile) + sumY / count});
        }

        @Override
        public void gather(int tile, float[] map, Kind kind, float[] plane, int stride) {
            Arrays.fill(plane, 0);
            float[] weights = new float[kind == Kind.ADJOINT ? 0 : plane.length];
            for (int i = 0; i < pixels[tile].length; i++) {
                float value = map[pixels[tile][i]];
                if (!Float.isNaN(value)) {
                    spread(value, places[tile][2 * i], places[tile][2 * i + 1], plane, stride);
                    if (weights.length > 0) {
                        spread(1, places[tile][2 * i], places[tile][2 * i + 1], weights, stride);
                    }
                }
            }
            float absent = kind == Kind.HOLED ? Float.NaN : 0, whole = (float) density;
            for (int at = 0; at < weights.length; at++) {
                plane[at] = weights[at] > whole / 4 ? whole * plane[at] / weights[at] : absent;
            }
        }

        private static void spread(float value, float x, float y, float[] plane, int stride) {
            int column = (int) (x + 0.5f), row = (int) (y + 0.5f), at = (row - 1) * stride + column;
            float u = x - column, v = y - row;
            float left = 0.5f * (0.5f - u) * (0.5f - u) * value,
                    middle = (0.75f - u * u) * value,
                    right = value - left - middle;
            float above = 0.5f * (0.5f - v) * (0.5f - v), level = 0.75f - v * v, below = 1 - above - level;
            plane[at - 1] += above * left;
            plane[at] += above * middle;
            plane[at + 1] += above * right;
            plane[at + stride - 1] += level * left;
            plane[at + stride] += level * middle;
            plane[at + stride + 1] += level * right;
            plane[at + 2 * stride - 1] += below * left;
            plane[at + 2 * stride] += below * middle;
            plane[at + 2 * stride + 1] += below * right;
        }

        @Override
        public void add(int tile, float[] plane, int stride, float[] map) {
            int[] own = pixels[tile];
            float[] at = places[tile];
            for (int i = 0; i < own.length; i++) {
                int column = (int) (at[2 * i] + 0.5f),
                        row = (int) (at[2 * i + 1] + 0.5f),
                        top = (row - 1) * stride + column;
                float u = at[2 * i] - column, v = at[2 * i + 1] - row;
                float left = 0.5f * (0.5f - u) * (0.5f - u), middle = 0.75f - u * u, right = 1 - left - middle;
                float above = 0.5f * (0.5f - v) * (0.5f - v), level = 0.75f - v * v, below = 1 - above - level;
                int centre = top + stride, bottom = centre + stride;
                map[own[i]] += above * (left * plane[top - 1] + middle * plane[top] + right * plane[top + 1])
                        + level * (left * plane[centre - 1] + middle * plane[centre] + right * plane[centre + 1])
                        + below * (left * plane[bottom - 1] + middle * plane[bottom] + right * plane[bottom + 1]);
            }
        }
    }
}
