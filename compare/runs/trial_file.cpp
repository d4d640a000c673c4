#include "compare/runs/trial_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "compare/io/files.hpp"
#include "compare/io/lines.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/steps.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr std::string_view trial_file_remedy = "Restore the file, or remove it to run its trials again";

/// A crash can leave runs of zero bytes. They damage their lines only, and are no sign of UTF-16.
std::string decode_trial_text(std::string bytes, const std::string& source) {
  const bool is_wide = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
                       (bytes.size() > 1 && (bytes[0] == 0) != (bytes[1] == 0));
  if (!is_wide) std::ranges::replace(bytes, '\0', '?');
  return decode_text(bytes, source);
}

/// What the folder's experiment says of every trial: its eigenvectors, and whether it may fail to converge.
Trial pattern_of_trials(const std::filesystem::path& folder) {
  Experiment experiment;
  if (std::filesystem::exists(folder / "experiment.toml"))
    load(experiment, folder / "experiment.toml", {"covariance"});
  Trial pattern;
  pattern.converged = experiment.simulation.engine == Engine::direct;
  pattern.directions.resize(experiment.problem.sector ? 0 : experiment.problem.directions.value_or(0));
  return pattern;
}

class TrialFileReader {
 public:
  TrialFileReader(TrialFile& file, std::string source, Trial pattern)
      : file_(file), source_(std::move(source)), pattern_(std::move(pattern)) {}

  /// False if the line is of no use.
  bool take(const Line& line, bool may_be_cut) {
    if (file_.columns && line.comment) return true;
    if (const auto trial = file_.columns ? file_.columns->read(line.text, may_be_cut) : std::nullopt) {
      add(*file_.columns, *trial, line);
      return true;
    }
    if (may_be_cut) return line.comment;
    // Joined files repeat the header, perhaps in another order.
    if (auto columns = TrialColumns::of_header(line.text, place(line))) {
      file_.columns = std::move(columns);
      header_place_ = place(line);
      is_checked_ = false;
    } else if (file_.columns) {
      file_.damaged.push_back(std::to_string(line.number));
    }
    return true;
  }

  void finish() const {
    if (!file_.columns && !trim(file_.text).empty()) {
      throw InputError(fmt::format("{} has no line that names its columns, such as {}. {}", source_,
                                   trial_header(0), trial_file_remedy));
    }
    if (file_.columns && file_.trials.empty() && !file_.damaged.empty()) require(*file_.columns, pattern_);
    if (file_.trials.empty() && file_.damaged.size() > 1) {
      throw InputError(
          fmt::format("{}: no line fits this header: each has a field too many or too few, or a value that "
                      "no trial can have. {}",
                      header_place_, trial_file_remedy));
    }
  }

 private:
  [[nodiscard]] std::string place(const Line& line) const {
    return fmt::format("{}, line {}", source_, line.number);
  }

  void require(const TrialColumns& columns, const Trial& trial) const {
    const std::vector<std::string> lacking = columns.lacking_for(trial);
    if (lacking.empty()) return;
    throw InputError(fmt::format("{}: there is no column {}, which these trials need. {}", header_place_,
                                 enumerate(lacking, "or"), trial_file_remedy));
  }

  void add(const TrialColumns& columns, Trial trial, const Line& line) {
    if (!std::exchange(is_checked_, true)) require(columns, pattern_);
    require(columns, trial);
    for (const char mark : {'.', ','}) {
      int& first = mark == '.' ? first_point_ : first_comma_;
      if (first == 0 && columns.has_mark(line.text, mark)) first = line.number;
    }
    if (first_point_ > 0 && first_comma_ > 0) {
      throw InputError(
          fmt::format("{}: the decimal mark is ambiguous, a point on line {} and a comma on line {}. Use one "
                      "of them, and "
                      "no thousands separator",
                      source_, first_point_, first_comma_));
    }
    if (first_comma_ > 0) file_.decimal_mark = ',';
    if (trial.directions.empty() && pattern_.directions.size() == 1)
      trial.directions = {{trial.overlap, trial.outlier}};
    file_.trials.push_back(std::move(trial));
  }

  TrialFile& file_;
  std::string source_;
  Trial pattern_;
  std::string header_place_;
  bool is_checked_ = false;  ///< the present header, against the pattern
  int first_point_ = 0;      ///< the lines on which each decimal mark is first seen
  int first_comma_ = 0;
};

}  // namespace

TrialFile read_trial_file(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / "trials.csv";
  if (!std::filesystem::exists(path)) return {};
  const std::string bytes = read_bytes(path, SIZE_MAX);  // what rhochi wrote must always open
  TrialFile file{.text = decode_trial_text(bytes, path.string())};
  const auto ended_lines = std::ranges::count(file.text, '\n');
  TrialFileReader reader(file, path.string(), pattern_of_trials(folder));
  for (const Line& line : content_lines(file.text)) {
    if (!reader.take(line, line.number > ended_lines)) file.text.erase(file.text.rfind('\n') + 1);
  }
  reader.finish();
  if (!file.text.empty() && !file.text.ends_with('\n')) file.text += '\n';
  file.is_as_saved = file.text == bytes;
  return file;
}

std::vector<Trial> read_trials(const std::filesystem::path& folder, const Observer& observer) {
  TrialFile file = read_trial_file(folder);
  if (const std::size_t count = file.damaged.size(); count > 0) {
    warn(observer, fmt::format("{}, {} {} {}", (folder / "trials.csv").string(), count > 1 ? "lines" : "line",
                               enumerate(file.damaged),
                               count > 1 ? "are damaged and are not used" : "is damaged and is not used"));
  }
  return std::move(file.trials);
}

}  // namespace rhochi::compare
