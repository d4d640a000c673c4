// The files in a result folder that runs have written. A run replaces and removes no others.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "compare/io/files.hpp"

namespace rhochi::compare {

using FileNames = std::set<std::string>;

inline constexpr std::string_view own_files_list = ".written";

/// Nothing if the folder has no such list, as those of releases up to 0.3 have not.
std::optional<FileNames> listed_own_files(const std::filesystem::path& folder);
void list_own_files(const std::filesystem::path& folder, const FileNames& names);

/// Throws InputError if one of the `wanted` names is taken by a file that is not among the `own`.
void refuse_users_files(const std::filesystem::path& folder, const FileNames& wanted, const FileNames& own);

/// Lists the files, and writes all or none. Throws InputError if one would replace a file of the user's, and
/// ComputeError.
void write_own_files(const std::filesystem::path& folder, const FileContents& files);

/// Those of the names that are listed.
void remove_own_files(const std::filesystem::path& folder, const FileNames& names);

}  // namespace rhochi::compare
