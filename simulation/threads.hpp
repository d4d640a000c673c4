// How many threads a run takes when it is not told.
#pragma once

namespace rhochi {

/// The cores that this process may use, and at least 1. It heeds the affinity mask, control groups,
/// OMP_NUM_THREADS, and the other ranks that Slurm or MPI have started on this node.
int default_thread_count();

/// The threads to start when so many are `asked` for, or 0 for the default. Under ulimit -v or -d they may be
/// fewer, since each takes address space for its stack and its heap.
int usable_thread_count(int asked);

}  // namespace rhochi
