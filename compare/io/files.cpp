#include "compare/io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>
#include <random>

#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError(fmt::format("this system's iconv cannot read {}: save the file as UTF-8", encoding));
  std::string text;
  std::array<char, 1 << 14> buffer{};
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to it
  std::size_t in_left = bytes.size();
  bool valid = true;
  while (valid && in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    valid =
        iconv(converter, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1) || errno == E2BIG;
    text.append(buffer.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

/// From the byte-order mark, or else from the zero bytes that mostly-ASCII UTF-16 has in every other place.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t length = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < length; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (4 * zeros[1] > length) return "UTF-16LE";
  return 4 * zeros[0] > length ? "UTF-16BE" : nullptr;
}

std::string_view binary_kind(std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04")) return "a spreadsheet or a zip archive: save it as CSV";
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) return "a spreadsheet: save it as CSV";
  if (bytes.starts_with("\x93NUMPY")) return "a binary NumPy file: write it with numpy.savetxt";
  if (bytes.starts_with("\x1F\x8B")) return "compressed: unpack it with gunzip";
  if (bytes.starts_with("{\\rtf")) return "rich text: save it as plain text";
  return {};
}

int sync_once(int descriptor) {
#ifdef __APPLE__
  // There fsync stops at the drive's cache, but not every file system has the fuller one.
  if (::fcntl(descriptor, F_FULLFSYNC) == 0) return 0;
  return errno == EIO || errno == ENOSPC || errno == EDQUOT ? -1 : ::fsync(descriptor);
#else
  return ::fdatasync(descriptor);
#endif
}

/// Returns errno, or 0.
int write_file(const fs::path& path, std::string_view contents, int mode = O_EXCL) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | mode, 0666);
  if (descriptor < 0) return errno;
  const int error = write_all(descriptor, contents) && sync_to_disk(descriptor) ? 0 : errno;
  return close_file(descriptor) || error != 0 ? error : errno;
}

[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  throw ComputeError(fmt::format("cannot write {}: {}", quote(path.string()), std::strerror(error)));
}

/// A new name is on the disk only once its folder is.
void sync_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;  // one may write to a folder that one may not read
  // Some file systems sync only what is open for writing.
  const int error = sync_to_disk(descriptor) || errno == EBADF ? 0 : errno;
  ::close(descriptor);
  if (error != 0) fail_to_write(folder, error);
}

}  // namespace

std::string read_bytes(const fs::path& path, std::size_t limit) {
  const auto fail = [&](std::string_view why) {
    return InputError(fmt::format("cannot read {}: {}", quote(path.string()), why));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw fail(std::strerror(errno));
  const std::string too_large = fmt::format("it is larger than the limit of {} MB", limit >> 20);
  std::error_code unknown_size;
  if (fs::file_size(path, unknown_size) > limit && !unknown_size) throw fail(too_large);
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    if (bytes.size() + count > limit) throw fail(too_large);
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw fail(std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& source) {
  if (const auto kind = binary_kind(bytes); !kind.empty()) {
    throw InputError(fmt::format("{} is {}", source, kind));
  }
  const char* wide = wide_encoding(bytes);
  auto decoded = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  // Digits and the names that we look for are ASCII, so a wrong code page can only garble a title.
  for (const char* legacy : {"WINDOWS-1252", "ISO-8859-1"}) {
    if (!decoded && wide == nullptr) decoded = to_utf8(bytes, legacy);
  }
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} is not text, or is damaged: save it as UTF-8", source));
  }
  std::string text = replace_all(replace_all(*decoded, "\r\r\n", "\n"), "\r\n", "\n");
  std::ranges::replace(text, '\r', '\n');
  for (const auto unseen : {"\uFEFF"sv, "\u200B"sv, "\u200E"sv, "\x1A"sv})
    text = replace_all(text, unseen, "");
  for (const auto space : {"\u00A0"sv, "\u202F"sv, "\u2009"sv, "\u3000"sv})
    text = replace_all(text, space, " ");
  return text;
}

bool is_utf8(std::string_view bytes) { return bytes.empty() || to_utf8(bytes, "UTF-8").has_value(); }

std::string read_text(const fs::path& path) { return decode_text(read_bytes(path), path.string()); }

bool write_all(int descriptor, std::string_view contents) {
  while (!contents.empty()) {
    const auto written = ::write(descriptor, contents.data(), contents.size());
    if (written < 0 && errno == EAGAIN) {
      pollfd reader{descriptor, POLLOUT, 0};
      ::poll(&reader, 1, -1);  // if this fails, so does the next write
    } else if (written < 0 && errno != EINTR) {
      return false;
    }
    if (written > 0) contents.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

bool sync_to_disk(int descriptor) {
  while (sync_once(descriptor) != 0) {
    if (errno != EINTR) return errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;  // it has no sync
  }
  return true;
}

bool close_file(int descriptor) { return ::close(descriptor) == 0 || errno == EINTR; }

bool confirm_written(int descriptor) {
  if (struct stat status = {}; ::fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return true;
  if (!sync_to_disk(descriptor)) return false;
  const int copy = ::dup(descriptor);
  return copy < 0 || close_file(copy);
}

fs::path temporary_beside(const fs::path& path) {
  return path.parent_path() / fmt::format(".{}.{:08x}.tmp", path.filename().string(), std::random_device()());
}

std::string temporary_stands_for(std::string_view name) {
  constexpr std::size_t digits = 8;
  const std::size_t end = name.rfind(".tmp");
  if (!name.starts_with('.') || end == name.npos || end < digits + 2) return "";
  const std::size_t dot = end - digits - 1;
  const bool is_ours = name[dot] == '.' && name.find_first_not_of("0123456789abcdef", dot + 1) == end;
  return is_ours ? std::string(name.substr(1, dot - 1)) : "";
}

void write_atomically(const fs::path& path, std::string_view contents) {
  write_together(path.parent_path(), {{path.filename().string(), std::string(contents)}});
}

void write_together(const fs::path& folder, const FileContents& files) {
  std::map<std::string, fs::path> temporaries;
  const auto require_success = [&](const std::string& name, int error) {
    if (error == 0) return;
    for (const auto& entry : temporaries) ::unlink(entry.second.c_str());
    fail_to_write(folder / name, error);
  };
  for (const auto& [name, contents] : files)
    require_success(name, write_file(temporaries[name] = temporary_beside(folder / name), contents));
  for (const auto& [name, temporary] : temporaries)
    require_success(name, ::rename(temporary.c_str(), (folder / name).c_str()) == 0 ? 0 : errno);
  sync_folder(folder);
}

void make_folder(const fs::path& folder) {
  if (std::error_code ignored; folder.empty() || fs::is_directory(folder, ignored)) return;
  make_folder(folder.parent_path());
  if (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) fail_to_write(folder, errno);
  sync_folder(folder.parent_path());
}

bool means_no_room(int error) { return error == ENOSPC || error == EDQUOT || error == EFBIG; }

int lack_of_room(const fs::path& scratch_file) {
  constexpr std::size_t block = 1 << 16;  // more than a failed writer can have left free
  const int error = write_file(scratch_file, std::string(block, ' '), O_APPEND);
  return means_no_room(error) ? error : 0;
}

void check_writable(const fs::path& folder) {
  const std::string complaint = fmt::format("cannot write to the output folder {}: ", quote(folder.string()));
  const auto fail = [&](const std::string& why) { return InputError(complaint + why); };
  if (folder.empty()) throw fail("its name is empty");
  fs::path existing = fs::absolute(folder);
  std::error_code ignored;
  for (; !fs::exists(fs::symlink_status(existing, ignored)); existing = existing.parent_path()) {
    if (existing.filename().native().size() > NAME_MAX) throw fail(std::strerror(ENAMETOOLONG));
    if (existing == existing.parent_path()) break;
  }
  if (!fs::is_directory(existing, ignored)) throw fail(quote(existing.string()) + " is not a folder");
  // Only a real write shows a full disk, a quota or a read-only mount.
  const fs::path probe = temporary_beside(existing / "probe");
  const int error = write_file(probe, "\n");
  ::unlink(probe.c_str());
  if (means_no_room(error)) throw ComputeError(complaint + std::strerror(error));
  if (error != 0) throw fail(error == ENOENT ? "no file can be made there" : std::strerror(error));
}

}  // namespace rhochi::compare
