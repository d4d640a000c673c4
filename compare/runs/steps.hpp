// The steps that several commands share.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "compare/commands.hpp"
#include "compare/figures/figure.hpp"
#include "compare/runs/load_axes.hpp"

namespace rhochi::compare {

class ResultFolder;

void note(const Observer& observer, const std::string& text);
void warn(const Observer& observer, const std::string& text);
Monitor monitor_for(const Observer& observer, std::string_view stage);

/// Of the flags, and not of a file's keys, since one file serves many commands. `settings` are the columns of
/// a user's data that flags are held against.
void warn_of_idle_flags(const Experiment& experiment, Command command, const Observer& observer,
                        std::span<const DataSetting> settings = {});

/// Builds the model, and writes the defaults in force into the experiment. A callable is given a name that
/// follows from its values, so that a result folder can tell it from another.
Model resolve_model(Experiment& experiment);

/// Also fixes the side and the number of directions, which are the theory's to choose.
Model resolve_simulated_model(Experiment& experiment, const Observer& observer);

inline constexpr std::string_view first_stage_only =
    "a link has the first stage only, since there is no student to fit, and so no eps_g";

/// Turns a link's second stage off. Throws InputError if one was asked for.
void resolve_second_stage(Experiment& experiment);

/// Null if the experiment has no `out`.
std::unique_ptr<ResultFolder> open_folder(const Experiment& experiment, Command command,
                                          const Observer& observer);

/// In the style of the report's experiment. Sets `figure_drawn`, and warns if gnuplot drew nothing.
void draw(Report& report, Figure figure, const std::filesystem::path& folder, const Observer& observer);

/// As `draw`. Without a folder it only fills the report's `figure`, and without a figure it only removes an
/// earlier run's pictures.
void show(Report& report, std::optional<Figure> figure, const ResultFolder* folder, const Observer& observer);

/// {"experiment": ..., the other members, "rows": ...}
Document table_document(const Experiment& experiment, Command command, Document::Object members,
                        const Table& table);

/// Of a table_document.
Document::List& rows_of(Document& document);

/// `options` with the tolerance that a line needs. `known` is the model's threshold.
TheoryOptions drawing_options(const Model& model, TheoryOptions options, const Threshold& known);

/// The curve on a grid that spans the loads and is fine at the transitions and onsets.
Curve drawing_curve(const Model& model, const LoadAxes& axes, bool large_k, const TheoryOptions& options);

/// A simulation that has been checked but not started.
struct SimulationPlan {
  Experiment experiment;
  Model model;
  std::vector<Job> jobs;  ///< of this shard
};
SimulationPlan plan_simulation(Experiment experiment, Command command, const Observer& observer = {});

/// Every (N, alpha, trial) of the experiment once, ascending.
std::vector<Job> all_jobs(const Experiment& experiment);

/// Sets the experiment's loads, N and trials to the least that include these jobs, ascending.
void cover(Experiment& experiment, std::span<const Job> jobs);

/// Leaves the plans only the shard's share of all their jobs. Each process finds the same split, with costs
/// as even as a greedy rule makes them.
void keep_share(std::span<SimulationPlan> plans, Shard shard, const Observer& observer);

/// Runs the trials that the folder lacks, and the baseline. Writes the tables, but no figure.
SimulationResult carry_out(const SimulationPlan& plan, const ResultFolder* folder, const Observer& observer);

/// Fills in all that follows from the result's experiment, trials and baseline.
void summarise_result(SimulationResult& result, const ResultFolder* folder, const Observer& observer);

}  // namespace rhochi::compare
