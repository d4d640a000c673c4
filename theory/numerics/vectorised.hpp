#pragma once

// Compiles a hot function for AVX2 too; the loader picks. ThreadSanitizer cannot start with such functions.
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_THREAD__)
#define RHOCHI_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define RHOCHI_VECTORISED
#endif
