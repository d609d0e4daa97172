package spsr.core.internal.sphere.harmonics;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.Optional;

/** Chooses the kernels. The SIMD ones are loaded only when they are asked for, so a JVM without their module still runs. */
final class KernelChoice {
    private static final boolean SIMD = hasSimd();

    private KernelChoice() {}

    static Kernels<?> inDouble() {
        return SIMD ? new DoubleKernels() : new ScalarKernels();
    }

    /** Without SIMD, single precision would be no faster. */
    static Kernels<?> fastest() {
        return SIMD ? new SingleKernels() : new ScalarKernels();
    }

    private static boolean hasSimd() {
        Optional<String> obstacle = obstacle();
        obstacle.ifPresent(reason -> System.getLogger(KernelChoice.class.getName())
                .log(System.Logger.Level.WARNING, "Transforms run without SIMD, several times slower: " + reason));
        return obstacle.isEmpty();
    }

    private static Optional<String> obstacle() {
        if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
            return Optional.of("the JVM was started without --add-modules jdk.incubator.vector");
        }
        try {
            HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
            if (jvm == null) {
                return Optional.of("the JVM is not HotSpot");
            }
            // Without C2, every operation on a vector allocates one.
            if (!isOn(jvm, "UseCompiler") || (isOn(jvm, "TieredCompilation") && number(jvm, "TieredStopAtLevel") < 4)) {
                return Optional.of("the JVM's optimising compiler is off");
            }
            return isOn(jvm, "UseFMA") && number(jvm, "MaxVectorSize") >= 2 * Double.BYTES
                    ? Optional.empty()
                    : Optional.of("the processor has no vectors of doubles with fused multiply-add");
        } catch (IllegalArgumentException | LinkageError e) {
            return Optional.of(e.toString());
        }
    }

    private static boolean isOn(HotSpotDiagnosticMXBean jvm, String option) {
        return Boolean.parseBoolean(jvm.getVMOption(option).getValue());
    }

    private static int number(HotSpotDiagnosticMXBean jvm, String option) {
        return Integer.parseInt(jvm.getVMOption(option).getValue());
    }
}
