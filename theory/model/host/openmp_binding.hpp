// rhochi has no use for OpenMP, but muparser and scikit-learn may load GCC's runtime for it. With OMP_PLACES,
// OMP_PROC_BIND or GOMP_CPU_AFFINITY set, that pins the loading thread to one place, and so every thread and
// process that it starts.
#pragma once

/// Gives this thread back the cores that such a runtime took, and never one that the process started without.
/// It runs when the library is loaded; the plain name lets the linker be told to keep it.
extern "C" void rhochi_undo_openmp_binding();
