package spsr.core.internal.sphere.healpix;

import java.util.Arrays;
import java.util.PrimitiveIterator;
import java.util.stream.IntStream;

/** Some runs of the pixels of a grid or an image, numbered in the same order. It costs nothing for the pixels that it leaves out. */
public final class Subset implements Pixels {
    private static final int PAGE_BITS = 12;

    private final Pixels whole;
    /** Each run's first pixel, in the whole and here. The last entries close the lists. */
    private final int[] starts, firsts;
    /** For each page of the whole's pixels, the last run that starts before it. */
    private final int[] pages;

    /** Takes rising pixels, and any gap of up to so many between them. */
    public Subset(Pixels whole, IntStream rising, int gap) {
        IntStream.Builder inWhole = IntStream.builder().add(-1),
                here = IntStream.builder().add(0);
        int count = 0, end = 0;
        for (PrimitiveIterator.OfInt pixels = rising.iterator(); pixels.hasNext(); ) {
            int pixel = pixels.nextInt();
            if (count == 0 || pixel > end + gap) {
                inWhole.add(pixel);
                here.add(count);
                end = pixel;
            }
            count += pixel + 1 - end;
            end = pixel + 1;
        }
        this.whole = whole;
        starts = inWhole.add(Integer.MAX_VALUE).build().toArray();
        firsts = here.add(count).build().toArray();
        pages = new int[(whole.pixels() >> PAGE_BITS) + 1];
        for (int page = 0, run = 0; page < pages.length; page++) {
            while (starts[run + 1] < page << PAGE_BITS) {
                run++;
            }
            pages[page] = run;
        }
    }

    @Override
    public Pixels whole() {
        return whole;
    }

    @Override
    public int fromWhole(int pixel) {
        if (pixel < 0) {
            return -1;
        }
        int run = pages[pixel >> PAGE_BITS];
        while (starts[run + 1] <= pixel) {
            run++;
        }
        int own = firsts[run] + pixel - starts[run];
        return own < firsts[run + 1] ? own : -1;
    }

    public int toWhole(int pixel) {
        int found = Arrays.binarySearch(firsts, 1, firsts.length, pixel);
        int run = found < 0 ? -found - 2 : found;
        return starts[run] + pixel - firsts[run];
    }

    @Override
    public int pixels() {
        return firsts[firsts.length - 1];
    }

    @Override
    public double pixelAreaSr() {
        return whole.pixelAreaSr();
    }

    @Override
    public double areaSr(int pixel) {
        return whole instanceof Grid ? whole.pixelAreaSr() : whole.areaSr(toWhole(pixel));
    }

    @Override
    public double pixelRadius() {
        return whole.pixelRadius();
    }

    @Override
    public Direction direction(int pixel) {
        return whole.direction(toWhole(pixel));
    }

    @Override
    public int pixel(Direction direction) {
        return fromWhole(whole.pixel(direction));
    }

    @Override
    public int[] disc(Direction centre, double radius) {
        int[] pixels = whole.disc(centre, radius);
        int count = 0;
        for (int pixel : pixels) {
            pixels[count] = fromWhole(pixel);
            count += pixels[count] < 0 ? 0 : 1;
        }
        return Arrays.copyOf(pixels, count);
    }

    @Override
    public void points(int pixel, double[] places, double[] xyz) {
        whole.points(toWhole(pixel), places, xyz);
    }

    @Override
    public boolean isBent(int pixel) {
        return whole.isBent(toWhole(pixel));
    }

    @Override
    public int beside(int pixel, int along, int across) {
        return fromWhole(whole.beside(toWhole(pixel), along, across));
    }
}
