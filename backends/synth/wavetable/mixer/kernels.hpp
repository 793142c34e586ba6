#pragma once

#include <vector>

#include "lanes.hpp"

namespace mididrv::synth::detail {

/// The plain twin that says what every other kernel must compute.
extern const Kernel scalar_kernel;

// Only those for the processor family that is built for exist.
extern const Kernel sse2_kernel;
extern const Kernel avx2_kernel;
extern const Kernel avx512_kernel;
extern const Kernel neon_kernel;

/// The kernels that this processor can run, from the scalar one to the fastest.
[[nodiscard]] std::vector<const Kernel*> usable_kernels();

}  // namespace mididrv::synth::detail
