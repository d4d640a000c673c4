// A scan of simulations on disk: a folder with the record, the joined tables and the figure, and below it an
// ordinary result folder for each point.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "compare/commands.hpp"
#include "compare/figures/joint/joint.hpp"
#include "compare/scan.hpp"

namespace rhochi::compare {

class ResultFolder;

inline constexpr std::size_t max_simulated_points = 10000;  ///< each is a folder

/// For the commands that take only one model, or only a scan. Both throw InputError.
void refuse_scan(const Experiment& experiment, std::string_view other_function);
void require_scan(const Experiment& experiment);

/// "c=0.5,noise=0.1"
std::string point_folder_name(const Experiment& experiment, const ScanPoint& point);

/// The experiment of the point's own folder. Of the style it keeps what decides the theory's curve.
Experiment experiment_in_scan(const Experiment& experiment, const ScanPoint& point);

/// Throws InputError unless the experiment that a point's folder holds is the scan's at that point. Its name
/// proves nothing.
void check_point_folder(const std::filesystem::path& folder, const Experiment& held, Experiment expected);

/// Each value once and ascending, as the loads are. Throws InputError if there are too many points.
void order_scans(Experiment& experiment);

/// Takes the defaults that are the same at every point from one of them. The side and the directions are not.
void adopt_common_defaults(Experiment& scan, const Experiment& at_a_point);

Table with_scan_columns(const Table& table, const Experiment& experiment, const ScanPoint& point);

/// Its warnings start with the point's values, and it has no notes.
Observer observer_at(const Observer& observer, const Experiment& experiment, const ScanPoint& point);

/// An InputError or a ComputeError from `work` is thrown again with the point's values in front.
void naming_the_point(const Experiment& experiment, const ScanPoint& point,
                      const std::function<void()>& work);

/// From a list for each point. One that all points have stands once; the others start with their point's
/// values.
std::vector<std::string> gathered_remarks(const Experiment& experiment, std::span<const ScanPoint> points,
                                          std::span<const std::vector<std::string>> remarks);

/// Fills in all that follows from the result's experiment and the simulation at each point.
void join_simulations(ScanResult& result, std::span<const ScanPoint> points,
                      std::span<const SimulationResult> simulations);

/// Without a folder it only fills the result's `figure`.
void draw_scan(Report& result, const Exhibit& exhibit, const ResultFolder* folder, const Observer& observer);

}  // namespace rhochi::compare
