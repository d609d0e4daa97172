package spsr.core.internal.inputs.maps;

import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.sphere.healpix.Pixels;

/** Pixel numbers, in memory that follows how many there are and not how large. */
public final class PixelSet {
    private static final int PAGE = 1024;

    private final @Nullable BitSet[] pages;
    private int size;

    PixelSet(Pixels whole) {
        pages = new BitSet[Math.ceilDiv(whole.pixels(), PAGE)];
    }

    /** Says whether the pixel is new. */
    boolean add(int pixel) {
        BitSet page = pages[pixel / PAGE];
        if (page == null) {
            pages[pixel / PAGE] = page = new BitSet(PAGE);
        } else if (page.get(pixel % PAGE)) {
            return false;
        }
        page.set(pixel % PAGE);
        size++;
        return true;
    }

    int size() {
        return size;
    }

    IntStream rising() {
        return IntStream.range(0, pages.length).flatMap(page -> {
            BitSet bits = pages[page];
            return bits == null ? IntStream.empty() : bits.stream().map(bit -> page * PAGE + bit);
        });
    }
}
