// Which instruction sets Highway compiles for. Include this before any Highway header.
#pragma once

// AVX-512 with byte permutes and byte compression.
#define HWY_WANT_AVX3_DL

// SSSE3 alone is too old to earn its code, and the kernels want vectors of a fixed size, which SVE lacks.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
