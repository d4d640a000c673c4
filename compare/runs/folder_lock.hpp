// Keeps two runs from writing to one folder.
#pragma once

#include <filesystem>

#include "compare/commands.hpp"

namespace rhochi::compare {

inline constexpr std::string_view lock_file = ".lock";

/// The lock ends with this object or with its process, however that ends, so there are no stale locks. A
/// forked child has no share in it.
class FolderLock {
 public:
  FolderLock() = default;
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// Makes the folder. Throws InputError if another run holds it, unless both locks are shared.
  void acquire(const std::filesystem::path& folder, bool is_shared, const Observer& observer);

 private:
  int descriptor_ = -1;
};

}  // namespace rhochi::compare
