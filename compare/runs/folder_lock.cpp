#include "compare/runs/folder_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <mutex>
#include <set>
#include <utility>

#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/steps.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

struct OpenLocks {
  std::mutex mutex;
  std::set<int*> descriptors;
};

/// A lock lasts while any copy of its descriptor is open, and a forked worker can outlive the run. So a child
/// closes its copies.
OpenLocks& open_locks() {
  static OpenLocks* const locks = [] {
    const auto close_copies = [] {
      for (int* descriptor : open_locks().descriptors) ::close(std::exchange(*descriptor, -1));
      open_locks().mutex.unlock();
    };
    ::pthread_atfork([] { open_locks().mutex.lock(); }, [] { open_locks().mutex.unlock(); }, close_copies);
    return new OpenLocks;  // never freed, since another thread may still be running at the exit
  }();
  return *locks;
}

}  // namespace

FolderLock::~FolderLock() {
  const std::scoped_lock guard(open_locks().mutex);
  open_locks().descriptors.erase(&descriptor_);
  if (descriptor_ < 0) return;
  ::flock(descriptor_, LOCK_UN);  // a child may not yet have closed its copy
  ::close(descriptor_);
}

void FolderLock::acquire(const std::filesystem::path& folder, bool is_shared, const Observer& observer) {
  make_folder(folder);
  {
    const std::scoped_lock guard(open_locks().mutex);
    open_locks().descriptors.insert(&descriptor_);
    descriptor_ = ::open((folder / lock_file).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (const int error = errno; descriptor_ < 0) {
      throw InputError(fmt::format("cannot write to the output folder {}: {}", quote(folder.string()),
                                   std::strerror(error)));
    }
  }
  if (::flock(descriptor_, (is_shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0) return;
  const int error = errno;
  if (error == EWOULDBLOCK) {
    throw InputError(fmt::format("another run is writing to {}: wait for it, or choose another folder",
                                 quote(folder.string())));
  }
  warn(observer, fmt::format("{} cannot be locked ({}), so start only one run there", quote(folder.string()),
                             std::strerror(error)));
}

}  // namespace rhochi::compare
