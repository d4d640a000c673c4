// A result folder: experiment.toml, trials.csv, the tables and the figure. A shard has a subfolder of its
// own.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "compare/commands.hpp"
#include "compare/experiment/keys.hpp"
#include "compare/runs/folder_lock.hpp"

namespace rhochi::compare {

class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(-1); }

  void reset(int number);
  [[nodiscard]] int release() { return std::exchange(number_, -1); }
  [[nodiscard]] int get() const { return number_; }

 private:
  int number_ = -1;
};

/// The folder and the shards within it, as far as they hold an experiment.
std::vector<std::filesystem::path> experiment_folders(const std::filesystem::path& root);

/// How the two differ in what decides their numbers. Empty if they do not.
std::string identity_difference(const Experiment& there, const Experiment& here, Command command);

/// Whether the folder was written by a simulation of ours, so that it can hold trials.
bool holds_trials(const StoredExperiment& stored);

/// Says so if the folder's trials come from another release, and if today's would differ from them.
void warn_of_other_version(const std::filesystem::path& folder, const StoredExperiment& stored,
                           const Observer& observer);

/// With the precision left to rhochi, a folder of trials in single precision goes on in it. That was the
/// default of version 0.1, whose commands must still find their own experiment there.
void adopt_stored_precision(Experiment& experiment);

/// Throws InputError if the experiment's `out` cannot be written, holds another experiment, or has
/// files of the user's in the way. Makes nothing.
void check_folder(const Experiment& experiment, Command command);

/// Holds the folder's lock for as long as it lives.
class ResultFolder {
 public:
  /// Makes the experiment's `out` folder and records the experiment. Throws InputError if it cannot be
  /// written, holds a different experiment, or is being written by another run. `sources` are the folders
  /// whose trials it is about to take in.
  ResultFolder(const Experiment& experiment, Command command, const Observer& observer,
               std::span<const std::filesystem::path> sources = {});

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, const Table& table) const;

 private:
  std::filesystem::path path_;
  FolderLock root_lock_;
  FolderLock shard_lock_;
};

/// The whole lines of a folder's trials.csv, which another process may be adding to. A damaged line is left
/// out with a warning, so that its trial is run again.
std::vector<Trial> read_trials(const std::filesystem::path& folder, const Observer& observer);

}  // namespace rhochi::compare
