// Reads each column of a user's results as what its name says.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "compare/experiment/data_settings.hpp"
#include "compare/experiment/keys.hpp"
#include "compare/io/data_columns.hpp"
#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"
#include "compare/io/typed_errors.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

/// alpha_total may fall this far short of alpha, since P is a whole number and both are printed rounded.
constexpr double least_total_share = 0.99;

/// Why no simulation can give this value. Overlaps have some slack, for values that were corrected for a
/// bias.
std::string_view objection(const std::string& name, double value) {
  if (name == "alpha" || name == "alpha_total") {
    return value >= min_load && value <= max_load / 10 ? "" : "a load must be positive, from 1e-9 to 1e29";
  }
  if (name == "N" || name == "K" || name == "trials" || name.ends_with("_count")) {
    const bool count = value >= 1 && value <= std::numeric_limits<int>::max() && value == std::round(value);
    return count ? "" : "it must be a positive whole number, written without a thousands separator";
  }
  if (name == "rho") return value >= -0.05 && value <= 1.05 ? "" : "rho lies between 0 and 1";
  if (name == "r") return std::abs(value) <= 1.05 ? "" : "r is a cosine, between -1 and 1";
  return value >= 0 || name == "outlier" ? "" : "it cannot be negative";
}

class TableReader {
 public:
  explicit TableReader(const DataTable& table)
      : table_(table), result_{.notes = table.notes}, rows_{.place = table.place} {
    positions_ = locate_columns(table.header, table.header_place, result_.notes);
  }

  Measurements read() {
    drop_empty_columns();
    for (const char* name : {"alpha", "N", "K", "alpha_total", "trials", "one_pass"}) read_column(name);
    for (const Quantity quantity : quantities) read_column(std::string(to_string(quantity)));
    read_counts();
    for (const Quantity quantity : quantities) read_errors(std::string(to_string(quantity)));
    rows_.single_trials = positions_.contains("trial");
    check_rows();
    read_settings();
    note_unused_columns();
    result_.points = collect_points(rows_);
    if (const auto* units = rows_.find("K")) result_.hidden_units = static_cast<int>(units->front());
    if (const auto* flags = rows_.find("one_pass")) result_.one_pass = std::ranges::max(*flags) > 0;
    return std::move(result_);
  }

 private:
  /// "none" is one of the channels.
  static bool lacks_value(std::string_view column, const std::string& field) {
    return is_missing(field) && !(column == "channel" && lower_case(field) == "none");
  }

  [[nodiscard]] bool is_empty(const std::string& name) const {
    const auto found = positions_.find(name);
    return found == positions_.end() || std::ranges::all_of(table_.rows, [&](const auto& row) {
             return lacks_value(name, row[found->second]);
           });
  }

  /// alpha stays, and so do the quantities if none has a value, so that the first gap is reported.
  void drop_empty_columns() {
    const bool no_values = std::ranges::all_of(
        quantities, [&](Quantity each) { return is_empty(std::string(to_string(each))); });
    std::vector<std::string> empty;
    for (const auto& [name, j] : positions_) {
      if (name != "alpha" && !no_values && is_empty(name)) empty.push_back(name);
    }
    for (const std::string& name : empty) used_.insert(positions_.extract(name).mapped());
    if (!empty.empty()) result_.notes.push_back("columns without any value: " + enumerate(empty));
  }

  /// One trial has no error or spread, so those may be missing unless the row counts more trials.
  [[nodiscard]] double value_at(std::size_t i, std::size_t j, const std::string& name) const {
    const std::string& field = table_.rows[i][j];
    if (name == "one_pass" && (lower_case(field) == "true" || lower_case(field) == "false"))
      return lower_case(field) == "true" ? 1 : 0;
    if ((name.ends_with("_se") || name.ends_with("_std")) && is_missing(field)) {
      const auto* counts = rows_.find("trials");
      if (counts == nullptr || (*counts)[i] == 1) return std::nan("");
    }
    const double value = table_.number(i, j, name);
    if (const auto why = objection(name, value); !why.empty())
      throw InputError(fmt::format("{}: {} is {}, but {}", table_.place(i), name, value, why));
    return value;
  }

  /// Null if there is no such column.
  const std::vector<double>* read_column(const std::string& name) {
    const auto found = positions_.find(name);
    if (found == positions_.end()) return rows_.find(name);
    used_.insert(found->second);
    std::vector<double> values(table_.rows.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = value_at(i, found->second, name);
    return &(rows_.columns[name] = std::move(values));
  }

  /// The trials behind a row, if no column of that name gives them: n, or the least of the quantities'
  /// counts.
  void read_counts() {
    if (!positions_.contains("trials") && positions_.contains("n") && !numbers_the_trials(positions_["n"])) {
      positions_["trials"] = positions_["n"];
      read_column("trials");
    }
    for (const Quantity quantity : quantities) {
      const std::string name(to_string(quantity));
      const auto* counts = rows_.find(name) != nullptr ? read_column(name + "_count") : nullptr;
      if (counts == nullptr || positions_.contains("trials")) continue;
      std::vector<double>& trials = rows_.columns.try_emplace("trials", *counts).first->second;
      for (std::size_t i = 0; i < trials.size(); ++i) trials[i] = std::min(trials[i], (*counts)[i]);
    }
  }

  /// With a row for each trial, n may run 1, 2, 3, ... within each point.
  [[nodiscard]] bool numbers_the_trials(std::size_t j) const {
    std::map<std::pair<double, double>, std::vector<std::string>> points;
    const auto* sizes = rows_.find("N");
    for (std::size_t i = 0; i < table_.rows.size(); ++i)
      points[{sizes != nullptr ? (*sizes)[i] : 0, rows_.columns.at("alpha")[i]}].push_back(table_.rows[i][j]);
    return points.size() < table_.rows.size() &&
           std::ranges::all_of(points, [](const auto& point) { return is_numbering(point.second); });
  }

  /// The errors that stand in the quantity's own cells are standard errors, unless its name says otherwise.
  void read_typed_errors(const std::string& name) {
    const std::size_t j = positions_.at(name);
    std::vector<double> errors;
    errors.reserve(table_.rows.size());
    for (const auto& row : table_.rows)
      errors.push_back(value_with_error(row[j]).value_or(Estimate{0, NAN}).error);
    if (std::ranges::all_of(errors, [](double error) { return std::isnan(error); })) return;
    const auto sides = sides_of_plus_minus(table_.header[j]);
    const std::string column = name + std::string(sides ? kind_of_error(sides->second) : "_se");
    if (positions_.contains(column)) {
      result_.notes.push_back(
          fmt::format("the errors of {} are those of the column {}, and not those in its own cells", name,
                      quote(table_.header[positions_[column]])));
    } else {
      rows_.columns[column] = std::move(errors);
    }
  }

  void read_errors(const std::string& name) {
    if (rows_.find(name) == nullptr) return;
    const bool alone = std::ranges::count_if(quantities, [&](Quantity each) {
                         return positions_.contains(std::string(to_string(each)));
                       }) == 1;
    for (const char* suffix : {"_se", "_std"}) {
      if (alone && positions_.contains(suffix)) positions_.emplace(name + suffix, positions_[suffix]);
    }
    read_typed_errors(name);
    if (read_column(name + "_se") != nullptr) return;
    const auto* counts = rows_.find(rows_.find(name + "_count") != nullptr ? name + "_count" : "trials");
    if (counts == nullptr) {
      if (positions_.contains(name + "_std") || rows_.find(name + "_std") != nullptr)
        result_.notes.push_back(
            fmt::format("the spread of {} gives no standard error without a column trials", name));
    } else if (const auto* spreads = read_column(name + "_std")) {
      std::vector<double>& errors = rows_.columns[name + "_se"] = *spreads;
      for (std::size_t i = 0; i < errors.size(); ++i) errors[i] /= std::sqrt((*counts)[i]);
    }
  }

  void check_rows() const {
    const auto* units = rows_.find("K");
    const auto* totals = rows_.find("alpha_total");
    for (std::size_t i = 0; i < table_.rows.size(); ++i) {
      if (units != nullptr && (*units)[i] != units->front()) {
        throw InputError(fmt::format("{}: K is {}, but the first row has K = {}; compare one model at a time",
                                     table_.place(i), (*units)[i], units->front()));
      }
      if (totals != nullptr && (*totals)[i] < least_total_share * rows_.columns.at("alpha")[i]) {
        throw InputError(
            fmt::format("{}: alpha_total is {}, but it is less than alpha", table_.place(i), (*totals)[i]));
      }
    }
  }

  /// Each different value of a column, with the first row that has it.
  [[nodiscard]] std::vector<DataSetting> settings_in(std::size_t j, std::string_view key) const {
    std::vector<DataSetting> settings;
    std::set<std::string> seen;
    for (std::size_t i = 0; i < table_.rows.size(); ++i) {
      const std::string& field = table_.rows[i][j];
      if (lacks_value(key, field) || !seen.insert(field).second) continue;
      const auto number = field_value(field);
      settings.push_back(
          {std::string(key), table_.header[j], number ? fmt::format("{}", *number) : field, table_.place(i)});
    }
    return settings;
  }

  void read_settings() {
    // sigma also names error bars, but those change from row to row.
    if (const auto sigma = positions_.find("sigma"); sigma != positions_.end()) {
      if (settings_in(sigma->second, "").size() <= std::max<std::size_t>(table_.rows.size() / 2, 1))
        positions_.emplace("noise", sigma->second);
    }
    for (const Key& key : keys()) {
      const auto found = positions_.find(key.name == "one-pass" ? "one_pass" : std::string(key.name));
      if (found == positions_.end() || key.name == "alpha") continue;
      const auto settings = settings_in(found->second, key.name);
      // A cluster's task number, or a row's statistical weight, only shares a key's name.
      if (std::ranges::none_of(settings, could_be_setting)) continue;
      used_.insert(found->second);
      result_.settings.insert(result_.settings.end(), settings.begin(), settings.end());
    }
  }

  void note_unused_columns() {
    std::vector<std::string> unused;
    for (std::size_t j = 0; j < table_.header.size(); ++j) {
      if (!used_.contains(j) && !table_.header[j].empty()) unused.push_back(quote(table_.header[j]));
    }
    if (!unused.empty()) result_.notes.push_back("columns that are not used: " + enumerate(unused));
  }

  const DataTable& table_;
  Measurements result_;
  DataRows rows_;
  std::map<std::string, std::size_t> positions_;
  std::set<std::size_t> used_;
};

}  // namespace

Measurements interpret(const DataTable& table) { return TableReader(table).read(); }

}  // namespace rhochi::compare
