// Reading text as people save it, and writing files that are never left half done.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace rhochi::compare {

inline constexpr std::size_t max_input_bytes = std::size_t{1} << 29;

/// The file's bytes. It may be a pipe. Throws InputError.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit = max_input_bytes);

/// UTF-8 with \n line ends and plain spaces, from UTF-8, UTF-16, UTF-32 or Windows-1252.
/// Throws InputError, which starts with `source`, if the bytes are not text.
std::string decode_text(std::string_view bytes, const std::string& source);

bool is_utf8(std::string_view bytes);

std::string read_text(const std::filesystem::path& path);

/// The file holds either what it held before or all of `contents`. Throws ComputeError.
void write_atomically(const std::filesystem::path& path, std::string_view contents);

using FileContents = std::map<std::string, std::string>;  ///< by name

/// As write_atomically, and none is replaced before all have reached the disk.
void write_together(const std::filesystem::path& folder, const FileContents& files);

/// With its parents, so that it outlasts a power cut. Throws ComputeError.
void make_folder(const std::filesystem::path& folder);

/// Adds a block to a scratch file. The errno if the disk, a quota or a limit has no room for it, or else 0.
int lack_of_room(const std::filesystem::path& scratch_file);

bool means_no_room(int error);

// On failure these return false with errno set. NFS may report a full quota only at the sync or the close.
bool write_all(int descriptor, std::string_view contents);  ///< waits, even if the descriptor would not
[[nodiscard]] bool sync_to_disk(int descriptor);
[[nodiscard]] bool close_file(int descriptor);
/// The errors of both, for a descriptor that stays open and may be a pipe or a terminal.
[[nodiscard]] bool confirm_written(int descriptor);

/// Throws InputError unless files can be made in the folder, or the folder can be made; ComputeError if
/// only room is lacking. Leaves nothing behind.
void check_writable(const std::filesystem::path& folder);

/// A hidden name beside `path` that no other process uses, on this machine or another.
std::filesystem::path temporary_beside(const std::filesystem::path& path);

/// The name that such a one was made from, whatever has been added to its end. Empty for any other.
std::string temporary_stands_for(std::string_view name);

}  // namespace rhochi::compare
