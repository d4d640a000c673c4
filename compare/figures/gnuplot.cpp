#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __APPLE__
#include <crt_externs.h>
#endif

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include "compare/figures/figure.hpp"
#include "compare/figures/lettering.hpp"
#include "compare/io/files.hpp"
#include "compare/io/own_files.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

char** process_environment() {
#ifdef __APPLE__
  return *_NSGetEnviron();  // a shared library has no `environ` there
#else
  return environ;
#endif
}

/// posix_spawn cannot change the folder before glibc 2.29. The shell gets all else as arguments, not as code.
constexpr const char* gnuplot_in_folder =
    R"(command -v gnuplot >/dev/null || exit 127; cd -P "$1" && shift && exec gnuplot "$@")";
constexpr int not_found_status = 127;

/// Runs the script in the folder, without the user's start-up file. Returns what went wrong.
std::optional<std::string> run_gnuplot(const std::filesystem::path& folder, const std::string& script,
                                       const std::string& stem) {
  std::array<std::string, 9> words = {"sh",
                                      "-c",
                                      gnuplot_in_folder,
                                      "sh",
                                      std::filesystem::absolute(folder).string(),
                                      "-d",
                                      "-e",
                                      "stem = " + gnuplot_literal(stem),
                                      script};
  std::array<int, 2> messages{};
  if (::pipe(messages.data()) != 0) return std::strerror(errno);
  for (const int end : messages) ::fcntl(end, F_SETFD, FD_CLOEXEC);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, messages[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages[1], STDERR_FILENO);
  std::array<char*, words.size() + 1> arguments{};
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  pid_t child = 0;
  const int error =
      posix_spawn(&child, "/bin/sh", &actions, nullptr, arguments.data(), process_environment());
  posix_spawn_file_actions_destroy(&actions);
  ::close(messages[1]);

  std::string said;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = ::read(messages[0], buffer.data(), buffer.size())) != 0;) {
    if (count < 0 && errno != EINTR) break;
    if (count > 0) said.append(buffer.data(), static_cast<std::size_t>(count));
  }
  ::close(messages[0]);
  if (error != 0) return fmt::format("gnuplot could not be started: {}", std::strerror(error));
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status == 0) return std::nullopt;
  if (WIFEXITED(status) && WEXITSTATUS(status) == not_found_status && said.empty()) {
    return "gnuplot was not found. Install it with 'apt install gnuplot-nox', brew, dnf or conda";
  }
  return fmt::format("gnuplot failed: {}", split(trim(said), '\n').back());
}

struct PictureKind {
  std::string_view ending;
  std::string_view last_bytes;  ///< of a whole file, but for white space
};
constexpr std::array<PictureKind, 5> picture_kinds = {{{".pdf", "%%EOF"},
                                                       {".svg", "</svg>"},
                                                       {".png", "IEND\xAE\x42\x60\x82"},
                                                       {"-latex.pdf", "%%EOF"},
                                                       {"-latex.tex", "\\end{picture}%\n\\endgroup"}}};

/// gnuplot's files, under a hidden name and only for as long as this lives.
class Drafts {
 public:
  explicit Drafts(std::filesystem::path folder) : folder_(std::move(folder)) {}
  Drafts(const Drafts&) = delete;
  Drafts& operator=(const Drafts&) = delete;
  ~Drafts() {
    for (const PictureKind& kind : picture_kinds) ::unlink(path_of(kind).c_str());
  }

  [[nodiscard]] const std::string& stem() const { return stem_; }

  /// gnuplot passes over most failures to write, so this throws ComputeError for a picture that is cut short.
  /// It is empty if gnuplot did not get so far for another reason.
  [[nodiscard]] std::string take(const PictureKind& kind, bool gnuplot_failed) const {
    const std::filesystem::path path = path_of(kind);
    const bool exists = std::filesystem::exists(path);
    std::string bytes = exists ? read_bytes(path, SIZE_MAX) : "";
    if (trim(bytes).ends_with(kind.last_bytes)) return bytes;
    const int error = lack_of_room(path);
    if (error == 0 && (gnuplot_failed || !exists)) return "";
    throw ComputeError(fmt::format("cannot write {}: {}",
                                   quote((folder_ / fmt::format("figure{}", kind.ending)).string()),
                                   error != 0 ? std::strerror(error) : "gnuplot left it incomplete"));
  }

 private:
  [[nodiscard]] std::filesystem::path path_of(const PictureKind& kind) const {
    return folder_ / (stem_ + std::string(kind.ending));
  }

  std::filesystem::path folder_;
  std::string stem_ = temporary_beside("figure").string();
};

void write_figure_sources(const Figure& figure, const std::filesystem::path& folder) {
  FileContents files = {{"figure.gp", gnuplot_script(figure)}};
  if (figure.page.latex) files["figure-latex.gp"] = gnuplot_latex_script(figure);
  for (const auto& [name, table] : figure.tables) files[name] = to_csv(table);
  write_own_files(folder, files);
}

}  // namespace

std::set<std::string> picture_names() {
  FileNames names;
  for (const PictureKind& kind : picture_kinds) names.insert(fmt::format("figure{}", kind.ending));
  return names;
}

void save_pictures(const FileContents& pictures, const std::filesystem::path& folder) {
  FileContents files;
  for (const auto& [ending, contents] : pictures) files["figure" + ending] = contents;
  if (!files.empty()) write_own_files(folder, files);
  FileNames others = picture_names();  // they would not show the new tables
  std::erase_if(others, [&](const std::string& name) { return files.contains(name); });
  remove_own_files(folder, others);
}

void save_figure_sources(const Figure& figure, const std::filesystem::path& folder) {
  write_figure_sources(figure, folder);
  save_pictures({}, folder);
}

std::optional<std::string> save_figure(const Figure& figure, const std::filesystem::path& folder) {
  write_figure_sources(figure, folder);
  const Drafts drafts(folder);
  auto failure = run_gnuplot(folder, "figure.gp", drafts.stem());
  if (!failure && figure.page.latex) failure = run_gnuplot(folder, "figure-latex.gp", drafts.stem());
  FileContents pictures;
  for (const PictureKind& kind : picture_kinds) {
    if (kind.ending.starts_with("-latex") && !figure.page.latex) continue;
    const std::string bytes = drafts.take(kind, failure.has_value());
    if (bytes.empty()) {
      failure = failure.value_or("gnuplot left no picture");
      break;
    }
    // The text for LaTeX names its picture.
    pictures[std::string(kind.ending)] =
        kind.ending.ends_with(".tex") ? replace_all(bytes, drafts.stem(), "figure") : bytes;
  }
  if (failure) {
    return fmt::format(
        "no figure was drawn: {}. The tables are written; to draw them, run 'gnuplot figure.gp' in {}",
        *failure, quote(folder.string()));
  }
  save_pictures(pictures, folder);
  return std::nullopt;
}

}  // namespace rhochi::compare
