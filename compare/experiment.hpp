// Everything that a command can be asked, from flags, from a TOML file or from a program.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compare/style.hpp"
#include "simulation/options.hpp"
#include "theory/problem.hpp"
#include "theory/threshold.hpp"

namespace rhochi::compare {

inline constexpr int format_version = 1;  ///< of experiment files and result folders
inline constexpr std::size_t max_trials_in_a_run = 10'000'000;

std::string_view program_version();

enum class Command { threshold, theory, simulate, spectrum, compare, figure, merge, plot };
enum class Format { table, csv, json };
std::string_view to_string(Command command);
std::string_view to_string(Format format);

struct Shard {
  int index = 0;  ///< from 0
  int count = 1;
};

inline constexpr std::size_t max_scans = 4;
inline constexpr std::size_t max_scan_points = 1'000'000;  ///< in `theory`, each load counts

struct Scan {
  std::string name;  ///< one that a formula uses, or "noise", "flip" or "teacher-overlap"
  std::vector<double> values;
};

struct SearchRange {
  std::string name;  ///< as a scan's
  double low = 0;
  double high = 0;
};

/// How callables take parameters, as formulas do.
struct ParameterBinding {
  std::vector<std::string> names = {};
  /// Puts callables for the problem's parameters into it. Called at each point of a scan, from any thread.
  std::function<void(Problem&)> rebuild = {};
};

/// A command ignores the members that it has no use for.
struct Experiment {
  Problem problem = {};
  std::vector<int> hidden_unit_list = {};  ///< several K for `threshold`; empty: the problem's one
  std::vector<double> loads = {};          ///< alpha
  std::vector<int> input_sizes = {};       ///< N
  std::optional<double> tolerance = {};
  bool large_k = false;  ///< use the large-K formulas; `compare` draws them beside the exact curve

  int trials = 8;
  std::vector<int> trial_list = {};  ///< a number for each N, in place of `trials`
  SimulationOptions simulation = {};
  std::optional<Shard> shard = {};
  std::optional<std::filesystem::path> data = {};  ///< a user's results, in place of a simulation

  bool baseline = false;                     ///< add on-line gradient descent, or Gibbs learning
  std::optional<double> learning_rate = {};  ///< the baseline's; unset: tuned
  std::optional<double> inset = {};          ///< the load of an inset that shows the extreme eigenvalues
  std::string title = {};
  std::string label = {};  ///< of the points, in the legend

  std::optional<std::filesystem::path> out = {};
  std::optional<std::filesystem::path> export_weight = {};
  std::optional<Format> format = {};
  /// The keys given through set(), and not by a file or by default. "set" and "scan" also leave "set NAME".
  std::vector<std::string> flags = {};
  std::vector<int> finite_sizes = {};  ///< `theory` predicts rho at these N, and not at N -> infinity

  std::vector<std::filesystem::path> folders = {};  ///< the results that `plot` draws
  std::vector<std::string> labels = {};             ///< their names in the legend; empty: what differs
  Style style = {};

  std::optional<double> rate_decay = {};    ///< of the Gibbs rule's bound, with `learning_rate`
  std::vector<double> baseline_loads = {};  ///< further alpha, for the baseline alone

  std::vector<Scan> scans = {};              ///< every combination of their values is a model
  std::optional<SearchRange> minimise = {};  ///< `threshold` finds the value with the least alpha_c
  ParameterBinding binding = {};

  /// What load() and set() may have read, and no output may replace.
  std::vector<std::filesystem::path> input_files = {};
};

/// The number of trials at one of the experiment's N.
int trials_at(const Experiment& experiment, int input_size);

struct KeyHelp {
  std::string_view name;
  std::string_view help;
};

/// The keys that the command takes.
std::vector<KeyHelp> keys_of(Command command);

/// A key's own spelling, from any letter case and with _ for -. Throws InputError that suggests the nearest.
std::string_view key_name(std::string_view written);

/// Sets one key as its flag would: set(experiment, "alpha", "2:40:2"). A relative path is taken from
/// `folder`. A key whose flag may be repeated, such as "labels", gains one item. Throws InputError, which for
/// an unknown key suggests the nearest.
void set(Experiment& experiment, std::string_view key, std::string_view text,
         const std::filesystem::path& folder = {});

/// Applies the keys of an experiment file, apart from those in `except`; `set` and `scan` always apply, since
/// their flags replace them name by name. Throws InputError with the line.
void load(Experiment& experiment, const std::filesystem::path& file,
          const std::vector<std::string>& except = {});
Experiment parse_experiment(std::string_view toml, const std::string& source);

/// Throws InputError for what the command lacks or cannot use, as far as that shows without the model.
void check(const Experiment& experiment, Command command);

/// For a command line or a call with keywords, once they are set. There N is the flag of `finite_sizes` in
/// `theory`, unless the covariance needs it. Throws InputError if the command has no use for that flag.
void settle_flags(Experiment& experiment, Command command);

/// The tolerance and the covariance, which whitening undoes. One that depends on N is taken at `input_size`,
/// or else at the experiment's largest N; InputError if there is none.
TheoryOptions theory_options(const Experiment& experiment, std::optional<int> input_size = {});

}  // namespace rhochi::compare
