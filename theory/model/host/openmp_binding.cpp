#include "theory/model/host/openmp_binding.hpp"

#ifdef __linux__
#include <dlfcn.h>
#include <link.h>
#include <sched.h>
#include <sys/syscall.h>

#include <bitset>
#include <cstdlib>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace rhochi::detail {
namespace {

/// Laid out as a cpu_set_t, but long enough for any kernel, which refuses a mask shorter than its own.
using CoreMask = std::bitset<16384>;

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }
bool asks_for_binding() {
  return is_set("OMP_PLACES") || is_set("OMP_PROC_BIND") || is_set("GOMP_CPU_AFFINITY");
}

CoreMask cores_of_thread() {
  CoreMask cores;
  ::sched_getaffinity(0, sizeof cores, reinterpret_cast<cpu_set_t*>(&cores));
  return cores;
}

void confine_thread(const CoreMask& cores) {
  ::sched_setaffinity(0, sizeof cores, reinterpret_cast<const cpu_set_t*>(&cores));
}

/// The latest first, as each saw only the cores that the earlier ones had left. A wheel brings its own copy.
std::vector<std::string> loaded_openmp_runtimes() {
  std::vector<std::string> paths;
  const auto note = [](dl_phdr_info* library, std::size_t /*size*/, void* list) {
    auto& found = *static_cast<std::vector<std::string>*>(list);
    if (const std::string path = library->dlpi_name; path.find("libgomp") != path.npos)
      found.insert(found.begin(), path);
    return 0;
  };
  ::dl_iterate_phdr(note, &paths);
  return paths;
}

/// Returns whether this thread was on the runtime's first place, which is where it pins its loader.
bool undo_binding_by(void* runtime) {
  const auto count = [&](const char* name) {
    const auto function = reinterpret_cast<int (*)()>(::dlsym(runtime, name));
    return function == nullptr ? 0 : function();
  };
  if (count("omp_in_parallel") != 0) return false;  // the caller's own team keeps its places
  std::vector<CoreMask> places(count("omp_get_num_places"));
  const auto list_cores = reinterpret_cast<void (*)(int, int*)>(::dlsym(runtime, "omp_get_place_proc_ids"));
  CoreMask listed;
  std::vector<int> cores;
  for (std::size_t place = 0; place < places.size(); ++place) {
    cores.assign(listed.size(), -1);
    list_cores(static_cast<int>(place), cores.data());
    for (std::size_t i = 0; cores[i] >= 0; ++i) places[place].set(cores[i]);
    listed |= places[place];
  }
  if (places.empty() || cores_of_thread() != places.front()) return false;

  // Of the mask that it found, the runtime keeps only the size. If the system grants no more cores than that,
  // there was no narrower one. Otherwise the places lie within it, unless GOMP_CPU_AFFINITY has named them.
  confine_thread(~CoreMask());
  if (static_cast<int>(cores_of_thread().count()) != count("omp_get_num_procs"))
    confine_thread(is_set("OMP_PLACES") || !is_set("GOMP_CPU_AFFINITY") ? listed : places.front());
  return true;
}

/// As it was before the libraries that are loaded along with this one had started. Empty if that is unknown.
constinit CoreMask cores_before_loading;

void do_nothing() {}

}  // namespace

#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))
// The resolver of an indirect function is the only code of a library that runs before the constructors of
// those it depends on. It cannot call the C library yet, so it makes the system call itself.
extern "C" auto rhochi_record_cores() -> void (*)() {
#ifdef __x86_64__
  long call = SYS_sched_getaffinity;
  asm volatile("syscall"
               : "+a"(call)
               : "D"(0L), "S"(sizeof(CoreMask)), "d"(&cores_before_loading)
               : "rcx", "r11", "memory");
#else
  asm volatile("mov x0, 0; mov x1, %0; mov x2, %1; mov x8, %2; svc 0"
               :
               : "r"(sizeof(CoreMask)), "r"(&cores_before_loading), "r"(long{SYS_sched_getaffinity})
               : "x0", "x1", "x2", "x8", "memory");
#endif
  return do_nothing;
}
[[gnu::ifunc("rhochi_record_cores"), gnu::visibility("hidden")]] void keep_the_record();
#else
void keep_the_record() { do_nothing(); }
#endif

[[gnu::constructor]] void undo_binding_on_load() {
  keep_the_record();
  const bool was_pinned =
      asks_for_binding() && cores_before_loading.any() && cores_of_thread() != cores_before_loading;
  rhochi_undo_openmp_binding();
  if (was_pinned) confine_thread(cores_before_loading);
}

}  // namespace rhochi::detail

void rhochi_undo_openmp_binding() {
  if (!rhochi::detail::asks_for_binding()) return;
  static std::mutex mutex;
  static std::set<std::string> undone;  // a runtime pins once, so a later binding is the user's own
  const std::scoped_lock lock(mutex);
  for (const std::string& path : rhochi::detail::loaded_openmp_runtimes()) {
    void* runtime = undone.contains(path) ? nullptr : ::dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (runtime == nullptr) continue;
    if (rhochi::detail::undo_binding_by(runtime)) undone.insert(path);
    ::dlclose(runtime);
  }
}
#else
void rhochi_undo_openmp_binding() {}
#endif
