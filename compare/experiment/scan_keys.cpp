#include "compare/experiment/scan_keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "compare/experiment/key_values.hpp"
#include "compare/experiment/teacher_keys.hpp"
#include "compare/scan.hpp"

namespace rhochi::compare {
namespace {

std::pair<std::string, std::string_view> name_and_value(std::string_view key, std::string_view text,
                                                        std::string_view example) {
  const std::size_t sign = text.find('=');
  const std::string_view name = trim(text.substr(0, sign));
  if (sign == std::string_view::npos || name.empty())
    throw InputError(fmt::format("{} {}: write it as {}", key, quote(text), example));
  return {is_scannable_key(folded_name(name)) ? folded_name(name) : std::string(name), text.substr(sign + 1)};
}

/// Of any result's table, or of one that a figure is drawn from; or a member of a result in Python.
bool names_a_column(std::string_view name) {
  static const std::vector<std::string_view> columns = split(
      "allowance alpha_c alpha_c_bound alpha_c_large_k alpha_total at_end baseline_eps_g bottom bulk_edge "
      "chi converged density diagnosis eigenvalue eps_g experiment extrapolated finding fit_excess keys "
      "learning_rate left limit message multiplicities one_pass onsets outlier plot quantity r rate_decay "
      "remark remarks residual rho rho_limit rho_scatter right rows series simulation source status teacher "
      "theory thresholds to_pandas top transition transitions trial unconverged verdict",
      ' ');
  const std::size_t last = name.rfind('_');
  const std::string_view stem = name.substr(0, last);
  const std::string_view ending = last == name.npos ? "" : name.substr(last + 1);
  return std::ranges::count(columns, ending == "se" || ending == "error" ? stem : name) > 0 ||
         ((stem == "rho" || stem == "outlier") && parse_number(ending));
}

/// Why the name cannot be a parameter's, apart from what formulas have against it.
std::string objection_to_name(const std::string& name) {
  if (name == "alpha" || name == "N")
    return fmt::format("{} has a flag of its own, which takes a list", name);
  if (name == "K") return "K has a flag of its own, which in threshold takes a list";
  const auto key = std::ranges::find(keys(), name, &Key::name);
  if (key != keys().end() && (key->role == Key::Role::identity || name == "trials"))
    return fmt::format("{} has a flag of its own, {}", name, key->flag());
  return names_a_column(name) ? "the results have a column of that name, so choose another" : "";
}

std::string unused_name_advice(const Problem& problem) {
  return fmt::format("the activation, the link and the weight do not use that name{}",
                     has_callable(problem) ? ". A callable takes it as an argument of that name" : "");
}

/// What a scan may run over has a range of values without gaps, so its ends tell.
void check_scanned_values(const Experiment& experiment) {
  std::vector<int> units = {hidden_units_of(experiment.problem)};
  if (const auto& list = experiment.hidden_unit_list; !list.empty())
    units = {std::ranges::min(list), std::ranges::max(list)};
  Experiment ends{.problem = experiment.problem, .scans = experiment.scans};
  for (Scan& scan : ends.scans) scan.values = {std::ranges::min(scan.values), std::ranges::max(scan.values)};
  for (const ScanPoint& point : scan_points(ends)) {
    Problem problem = at_point(ends, point).problem;
    for (const int count : units) {
      problem.hidden_units = count;
      validate(problem);
    }
  }
}

/// `key` is "scan" or "minimise".
void check_scan(const Experiment& experiment, const Scan& scan, Command command, std::string_view key) {
  const Problem& problem = experiment.problem;
  const auto refuse = [&](std::string_view why) {
    throw InputError(fmt::format("{} {}: {}", key, quote(scan.name), why));
  };
  if (command == Command::spectrum)
    refuse(fmt::format("spectrum takes one model, so give one value with --{}",
                       is_scannable_key(scan.name) ? scan.name : "set"));
  if (scan.values.empty() ||
      !std::ranges::all_of(scan.values, [](double value) { return std::isfinite(value); }))
    refuse("it needs one or more finite values");
  if (std::ranges::count(experiment.scans, scan.name, &Scan::name) > 1) refuse("it is given twice");
  if (scan.name == "teacher-overlap" && problem.teacher_overlap.size() > 1)
    refuse("it would replace the matrix of overlaps, so drop one of the two");
  if (is_scannable_key(scan.name)) return;
  if (const std::string objection = objection_to_name(scan.name); !objection.empty()) refuse(objection);
  validate_parameter(problem, scan.name, 0);
  if (!takes_name(experiment, scan.name))
    refuse(unused_name_advice(problem) + ". Give such a name, or noise, flip or teacher-overlap");
}

void check_search(const Experiment& experiment, const SearchRange& range) {
  const auto refuse = [&](std::string_view why) {
    throw InputError(fmt::format("minimise {}: {}", quote(range.name), why));
  };
  const Scan ends{range.name, {range.low, range.high}};
  check_scan(experiment, ends, Command::threshold, "minimise");
  if (!(range.low < range.high) || !std::isfinite(range.high - range.low))
    refuse(fmt::format("the range is {}:{}, and its first end must be less than its second", range.low,
                       range.high));
  if (is_scanned(experiment, range.name) ||
      std::ranges::count(experiment.flags, is_scannable_key(range.name) ? range.name : "set " + range.name) >
          0)
    refuse("it also has a value or a scan: drop one of the two");
  Experiment searched = experiment;
  searched.scans.push_back(ends);
  check_scanned_values(searched);
}

}  // namespace

bool is_scannable_key(std::string_view name) {
  return name == "noise" || name == "flip" || name == "teacher-overlap";
}

bool has_callable(const Problem& problem) {
  return std::holds_alternative<Function>(problem.activation) ||
         std::holds_alternative<Function>(problem.weight) || std::holds_alternative<Link>(problem.link);
}

bool records_callable(const Experiment& experiment) {
  const auto was_callable = [](const auto& source) {
    const auto* text = std::get_if<std::string>(&source);
    return text != nullptr && text->starts_with("<callable");
  };
  const Problem& problem = experiment.problem;
  return was_callable(problem.activation) || was_callable(problem.link) || was_callable(problem.weight);
}

/// A recorded callable took whatever was recorded with it.
bool takes_name(const Experiment& experiment, const std::string& name) {
  return uses_name(experiment.problem, name) || std::ranges::count(experiment.binding.names, name) > 0 ||
         records_callable(experiment);
}

bool is_scanned(const Experiment& experiment, std::string_view name) {
  return std::ranges::count(experiment.scans, name, &Scan::name) > 0;
}

void set_parameters(Experiment& experiment, std::string_view key, std::string_view text) {
  const std::vector<std::string_view> items = split(text, ',');
  if (items.size() > 1 && std::ranges::count(text, '=') == 1)
    throw InputError(fmt::format("set {}: a name takes one number, with a decimal point; --scan takes a list",
                                 quote(text)));
  for (const std::string_view item : items) {
    const auto given = name_and_value(key, item, "c=0.5");
    const std::string& name = given.first;
    if (is_scannable_key(name))
      throw InputError(fmt::format("set {}: {}", quote(name), objection_to_name(name)));
    experiment.problem.parameters[name] = parse_real(fmt::format("{} {}", key, name), given.second);
    std::erase_if(experiment.scans, [&](const Scan& scan) { return scan.name == name; });
    experiment.flags.push_back("set " + name);
  }
}

void set_scan(Experiment& experiment, std::string_view key, std::string_view text) {
  const auto given = name_and_value(key, text, "c=0:1:0.25");
  if (given.second.find('=') != std::string_view::npos)
    throw InputError(fmt::format("scan {}: each name needs a --scan of its own", quote(text)));
  Scan scan{given.first, parse_list(fmt::format("{} {}", key, given.first), given.second, true)};
  experiment.problem.parameters.erase(scan.name);
  experiment.flags.push_back("scan " + scan.name);
  // It keeps its place, which decides the order of the columns and the names of the folders.
  const auto earlier = std::ranges::find(experiment.scans, scan.name, &Scan::name);
  (earlier != experiment.scans.end() ? *earlier : experiment.scans.emplace_back()) = std::move(scan);
}

void set_search(Experiment& experiment, std::string_view key, std::string_view text) {
  const auto given = name_and_value(key, text, "c=0:1");
  const std::vector<std::string_view> ends = split(given.second, ':');
  if (ends.size() != 2 || std::ranges::count(text, '=') > 1)
    throw InputError(
        fmt::format("{} {}: give one name and the two ends of its range, as in c=0:1", key, quote(text)));
  const std::string name = fmt::format("{} {}", key, given.first);
  if (experiment.minimise && experiment.minimise->name != given.first &&
      std::ranges::count(experiment.flags, key) > 0)
    throw InputError("minimise takes one name; --scan can run over another");
  experiment.minimise = {given.first, parse_real(name, ends[0]), parse_real(name, ends[1])};
}

Document get_search(const Experiment& experiment) {
  const auto& range = experiment.minimise;
  return range ? Document{Cell(fmt::format("{}={}:{}", range->name, range->low, range->high))} : Document();
}

Document get_parameters(const Experiment& experiment) {
  std::vector<std::string> texts;
  for (const auto& [name, value] : experiment.problem.parameters) {
    if (takes_name(experiment, name) && !is_scanned(experiment, name))
      texts.push_back(fmt::format("{}={}", name, value + 0.0));  // never -0
  }
  return key_values::shown(texts);
}

Document get_scans(const Experiment& experiment) {
  std::vector<std::string> texts;
  texts.reserve(experiment.scans.size());
  for (const Scan& scan : experiment.scans)
    texts.push_back(fmt::format("{}={}", scan.name, fmt::join(scan.values, ",")));
  return key_values::shown(texts);
}

void check_scanned_once(std::span<const std::string> given) {
  for (const std::string& flag : given) {
    if (!flag.starts_with("scan ")) continue;
    const std::string name = flag.substr(flag.find(' ') + 1);
    if (std::ranges::count(given, flag) > 1)
      throw InputError(
          fmt::format("scan {}: it is given twice; one list can hold several ranges", quote(name)));
    if (std::ranges::count(given, is_scannable_key(name) ? name : "set " + name) > 0)
      throw InputError(fmt::format("{} has both a value and a scan: drop one of the two", quote(name)));
  }
}

void settle_scans(Experiment& experiment) {
  check_scanned_once(experiment.flags);
  if (const auto& range = experiment.minimise) {
    const auto is_flag = [&](const std::string& flag) {
      return std::ranges::count(experiment.flags, flag) > 0;
    };
    const bool has_flag = is_flag("scan " + range->name) ||
                          is_flag(is_scannable_key(range->name) ? range->name : "set " + range->name);
    if (has_flag && !is_flag("minimise"))
      experiment.minimise.reset();
    else if (!has_flag && is_flag("minimise"))
      std::erase_if(experiment.scans, [&](const Scan& scan) { return scan.name == range->name; });
  }
  std::erase_if(experiment.scans, [&](const Scan& scan) {
    return is_scannable_key(scan.name) && std::ranges::count(experiment.flags, scan.name) > 0;
  });
}

void check_parameters(const Experiment& experiment, Command command) {
  const Problem& problem = experiment.problem;
  for (const auto& [name, value] : problem.parameters) {
    std::string objection = objection_to_name(name);
    if (objection.empty()) validate_parameter(problem, name, value);
    // A file's may be for a formula that a flag has replaced.
    if (objection.empty() && !takes_name(experiment, name) &&
        std::ranges::count(experiment.flags, "set " + name) > 0)
      objection = unused_name_advice(problem);
    if (!objection.empty()) throw InputError(fmt::format("set {}: {}", quote(name), objection));
  }
  const bool searches = experiment.minimise && command == Command::threshold;
  if (experiment.scans.empty() && !searches) return;
  if (!experiment.scans.empty() && experiment.export_weight &&
      (command == Command::threshold || command == Command::theory))
    throw InputError("export-weight needs one model, and a scan has several");
  if (experiment.scans.size() > max_scans)
    throw InputError(
        fmt::format("there are {} scans, and the limit is {}", experiment.scans.size(), max_scans));
  double count = std::max(1.0, static_cast<double>(experiment.hidden_unit_list.size()));
  for (const Scan& scan : experiment.scans) {
    check_scan(experiment, scan, command, "scan");
    count *= static_cast<double>(scan.values.size());
  }
  if (searches) count *= search_grid_steps + 1;
  if (command == Command::theory)
    count *= static_cast<double>(experiment.loads.size() *
                                 std::max<std::size_t>(experiment.finite_sizes.size(), 1));
  if (count > max_scan_points)
    throw InputError(fmt::format("the scan has {} points, and the limit is {}", count, max_scan_points));
  check_scanned_values(experiment);
  if (searches) check_search(experiment, *experiment.minimise);
}

}  // namespace rhochi::compare
