// Preloaded into the program, this is a file server whose quota shows only at fdatasync or close.
// FAILING_CALL names the one, FAILING_FILE is a part of the file's path, and FAILING_AFTER calls on it
// succeed. The call sync-folder is fdatasync on a folder.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <string>

namespace {

bool should_fail(const std::string& call, int descriptor) {
  const char* chosen = std::getenv("FAILING_CALL");
  const char* file = std::getenv("FAILING_FILE");
  const char* after = std::getenv("FAILING_AFTER");
  if (chosen == nullptr || file == nullptr || after == nullptr || call != chosen) return false;
  if (((::fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY) != (call == "sync-folder")) return false;
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  if (::readlink(link.c_str(), path.data(), path.size() - 1) < 0) return false;
  static long calls = 0;
  return std::string(path.data()).find(file) != std::string::npos &&
         calls++ >= std::strtol(after, nullptr, 10);
}

int outcome(bool fails, long result) {
  if (fails) errno = EDQUOT;
  return fails ? -1 : static_cast<int>(result);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int fdatasync(int descriptor) {
  const bool fails = should_fail("fdatasync", descriptor) || should_fail("sync-folder", descriptor);
  return outcome(fails, ::syscall(SYS_fdatasync, descriptor));
}

extern "C" int close(int descriptor) {
  const bool fails = should_fail("close", descriptor);
  return outcome(fails, ::syscall(SYS_close, descriptor));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
