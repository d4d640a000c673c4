#include "compare/io/own_files.hpp"

#include <fmt/format.h>

#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {

std::optional<FileNames> listed_own_files(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / own_files_list)) return std::nullopt;
  const std::string text = read_bytes(folder / own_files_list);
  FileNames names;
  for (const std::string_view line : split(text, '\n')) {
    if (!trim(line).empty()) names.emplace(trim(line));
  }
  return names;
}

void list_own_files(const std::filesystem::path& folder, const FileNames& names) {
  if (listed_own_files(folder) == names) return;
  std::string text;
  for (const std::string& name : names) text += name + '\n';
  write_atomically(folder / own_files_list, text);
}

void refuse_users_files(const std::filesystem::path& folder, const FileNames& wanted, const FileNames& own) {
  for (const std::string& name : wanted) {
    if (own.contains(name) || !std::filesystem::exists(std::filesystem::symlink_status(folder / name)))
      continue;
    throw InputError(
        fmt::format("{} is not recorded as a result of rhochi's, and this run would replace it: move it, or "
                    "choose another folder",
                    quote((folder / name).string())));
  }
}

void write_own_files(const std::filesystem::path& folder, const FileContents& files) {
  FileNames own = listed_own_files(folder).value_or(FileNames());
  FileNames added;
  for (const auto& file : files) added.insert(file.first);
  refuse_users_files(folder, added, own);
  own.merge(added);
  list_own_files(folder, own);  // first, so that a kill leaves no file that would pass for the user's
  write_together(folder, files);
}

void remove_own_files(const std::filesystem::path& folder, const FileNames& names) {
  FileNames own = listed_own_files(folder).value_or(FileNames());
  for (const std::string& name : names) {
    if (own.erase(name) > 0) std::filesystem::remove(folder / name);
  }
  list_own_files(folder, own);
}

}  // namespace rhochi::compare
