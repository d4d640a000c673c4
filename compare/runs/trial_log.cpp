#include "compare/runs/trial_log.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/trial_file.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {

TrialLog::TrialLog(const ResultFolder& folder) : file_(folder.path() / "trials.csv") {
  TrialFile found = read_trial_file(folder.path());
  columns_ = std::move(found.columns);
  decimal_mark_ = found.decimal_mark;
  has_trials_ = !found.trials.empty();
  if (!columns_) {
    start_with_header(0);
    return;
  }
  if (!found.is_as_saved) write_atomically(file_, found.text);
  open();
}

void TrialLog::append(const Trial& trial) {
  if (descriptor_.get() < 0) throw ComputeError(fmt::format("{} is closed", quote(file_.string())));
  // Only the first trial shows how many eigenvectors need columns.
  if (!has_trials_ && (!trial.directions.empty() || !columns_->lacking_for(trial).empty()))
    start_with_header(trial.directions.size());
  if (const auto lacking = columns_->lacking_for(trial); !lacking.empty()) {
    throw ComputeError(fmt::format("{} has no column {}, which a new trial needs: add it, with empty fields",
                                   quote(file_.string()), enumerate(lacking, "or")));
  }
  const std::string line = columns_->write(trial, decimal_mark_);
  if (!write_all(descriptor_.get(), line)) {
    const int error = errno;
    fail(error, sync_to_disk(descriptor_.get()) ? length_ : synced_length_);
  }
  length_ += std::ssize(line);
  has_trials_ = true;
  // A written line outlives the process. Only a power cut or a file server needs the slower sync.
  if (std::chrono::steady_clock::now() - synced_ > std::chrono::seconds(1)) sync();
}

void TrialLog::finish() {
  if (descriptor_.get() < 0) return;
  sync();
  if (!close_file(descriptor_.release())) fail(errno, synced_length_);
}

void TrialLog::start_with_header(std::size_t directions) {
  descriptor_.reset(-1);
  const std::string header = trial_header(directions);
  write_atomically(file_, header + '\n');
  columns_ = TrialColumns::of_header(header, file_.string());
  open();
}

void TrialLog::open() {
  descriptor_.reset(::open(file_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  if (descriptor_.get() < 0)
    throw InputError(fmt::format("cannot write {}: {}", quote(file_.string()), std::strerror(errno)));
  length_ = synced_length_ = ::lseek(descriptor_.get(), 0, SEEK_END);
}

void TrialLog::sync() {
  // After a failure the cache may still show lines that the disk never got, and a second sync would pass.
  if (!sync_to_disk(descriptor_.get())) fail(errno, synced_length_);
  synced_length_ = length_;
  synced_ = std::chrono::steady_clock::now();
}

void TrialLog::fail(int error, std::int64_t safe_length) {
  const bool is_mended = descriptor_.get() < 0 || ::ftruncate(descriptor_.get(), safe_length) == 0;
  descriptor_.reset(-1);  // nothing may follow half a line, or the two would be read as one
  throw ComputeError(fmt::format(
      "cannot write {}: {}. The trials that had reached the disk are kept{}: {}, and run the same command to "
      "go on",
      quote(file_.string()), std::strerror(error), is_mended ? "" : ", though its last lines may be damaged",
      means_no_room(error) ? "make room" : "check the file system"));
}

}  // namespace rhochi::compare
