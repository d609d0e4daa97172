package spsr.core.internal.estimation.basis;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.PlaneFft.Part;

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

    /** The tile's image: in the map itself, or else in the scratch. */
    Part gather(int tile, float[] map, Kind kind, Part scratch);

    /** Adds to the map what a painter adds to the tile's image. */
    void add(int tile, Consumer<Part> painter, Part scratch, float[] map);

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
        public Part gather(int tile, float[] map, Kind kind, Part scratch) {
            int left = tiling.left(tile), top = tiling.top(tile);
            if (kind != Kind.HOLED) {
                return new Part(map, width, height, left, top);
            }
            int from = Math.max(0, -left), to = Math.min(tiling.across.side(), width - left);
            Arrays.fill(scratch.values(), Float.NaN);
            for (int y = Math.max(top, 0); y < Math.min(height, top + tiling.down.side()); y++) {
                System.arraycopy(
                        map, y * width + left + from, scratch.values(), (y - top) * scratch.stride() + from, to - from);
            }
            return scratch;
        }

        @Override
        public void add(int tile, Consumer<Part> painter, Part scratch, float[] map) {
            painter.accept(gather(tile, map, Kind.ADJOINT, scratch));
        }
    }

    /**
     * For pixels that lie anywhere on the plane, which are read from it by quadratic B-splines.
     *
     * @param pixels by tile, those that it reaches
     * @param places by tile, the x and y of each of those within it, in {@link #STEPS} of the plane's pixel
     */
    record Splined(Tiling tiling, double density, int[][] pixels, int[][] places) implements TileSampler {
        private static final int STEP_BITS = 16, STEPS = 1 << STEP_BITS;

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
            int[][] places = new int[pixels.length][];
            Parallel.forEach(pixels.length, tile -> {
                pixels[tile] = Arrays.copyOf(pixels[tile], counts[tile]);
                places[tile] = new int[2 * counts[tile]];
                for (int i = 0; i < counts[tile]; i++) {
                    places[tile][2 * i] = (int) (STEPS * (xs[pixels[tile][i]] - tiling.left(tile) + 0.5));
                    places[tile][2 * i + 1] = (int) (STEPS * (ys[pixels[tile][i]] - tiling.top(tile) + 0.5));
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
                sumX += found * (places[tile][2 * i] >> STEP_BITS);
                sumY += found * (places[tile][2 * i + 1] >> STEP_BITS);
                count += found;
            }
            return count == 0
                    ? Optional.empty()
                    : Optional.of(new double[] {tiling.left(tile) + sumX / count, tiling.top(tile) + sumY / count});
        }

        @Override
        public Part gather(int tile, float[] map, Kind kind, Part scratch) {
            float[] plane = scratch.values();
            int stride = scratch.stride();
            Arrays.fill(plane, 0);
            float[] weights = new float[kind == Kind.ADJOINT ? 0 : plane.length];
            spread(tile, map, false, plane, stride);
            if (weights.length > 0) {
                spread(tile, map, true, weights, stride);
            }
            float absent = kind == Kind.HOLED ? Float.NaN : 0, whole = (float) density;
            for (int at = 0; at < weights.length; at++) {
                plane[at] = weights[at] > whole / 4 ? whole * plane[at] / weights[at] : absent;
            }
            return scratch;
        }

        /** From the middle of the plane's pixel. */
        private static float offset(int place) {
            return (place & (STEPS - 1)) * (1f / STEPS) - 0.5f;
        }

        /** Spreads each pixel's value, or 1 if it is only {@code counted}. */
        private void spread(int tile, float[] map, boolean counted, float[] plane, int stride) {
            int[] own = pixels[tile], places = this.places[tile];
            for (int i = 0; i < own.length; i++) {
                float value = Float.isNaN(map[own[i]]) ? 0 : counted ? 1 : map[own[i]];
                int at = ((places[2 * i + 1] >> STEP_BITS) - 1) * stride + (places[2 * i] >> STEP_BITS);
                float u = offset(places[2 * i]), v = offset(places[2 * i + 1]);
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
        }

        @Override
        public void add(int tile, Consumer<Part> painter, Part scratch, float[] map) {
            float[] plane = scratch.values();
            int stride = scratch.stride();
            Arrays.fill(plane, 0);
            painter.accept(scratch);
            int[] own = pixels[tile];
            int[] at = places[tile];
            for (int i = 0; i < own.length; i++) {
                int top = ((at[2 * i + 1] >> STEP_BITS) - 1) * stride + (at[2 * i] >> STEP_BITS);
                float u = offset(at[2 * i]), v = offset(at[2 * i + 1]);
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
