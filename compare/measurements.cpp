#include "compare/measurements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>

#include "compare/io/data_columns.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/model.hpp"

namespace rhochi::compare {
namespace {

/// Why no simulation can give this value. Overlaps have some slack, for values that were corrected for a
/// bias.
std::string_view objection(const std::string& name, double value) {
  if (name == "alpha" || name == "alpha_total") {
    return value >= min_load && value <= max_load / 10 ? "" : "a load must be positive, from 1e-9 to 1e29";
  }
  if (name == "N" || name == "K" || name == "trials") {
    const bool count = value >= 1 && value <= std::numeric_limits<int>::max() && value == std::round(value);
    return count ? "" : "it must be a positive whole number, written without a thousands separator";
  }
  if (name == "rho") return value >= -0.05 && value <= 1.05 ? "" : "rho lies between 0 and 1";
  if (name == "r") return std::abs(value) <= 1.05 ? "" : "r is a cosine, between -1 and 1";
  return value >= 0 || name == "outlier" ? "" : "it cannot be negative";
}

/// Half a unit of each value's last digit. A column is written to so many decimals or so many digits, and its
/// longest value shows how many, since 0.90 is read as 0.9.
std::vector<double> rounding_of(const std::vector<double>& values) {
  int decimals = 0;
  int digits = 1;
  const auto exponent_of = [](double value) {
    return static_cast<int>(std::floor(std::log10(std::abs(value))));
  };
  for (const double value : values) {
    if (value == 0) continue;
    std::array<char, 32> text{};  // the shortest that gives the value back, such as 8.68e-01
    std::to_chars(text.begin(), text.end(), std::abs(value), std::chars_format::scientific);
    const int needed = std::max(static_cast<int>(std::ranges::find(text, 'e') - text.begin()) - 1, 1);
    digits = std::max(digits, needed);
    decimals = std::max(decimals, needed - 1 - exponent_of(value));
  }
  std::vector<double> rounding;
  rounding.reserve(values.size());
  for (const double value : values) {
    const int last = value == 0 ? -decimals : std::max(-decimals, exponent_of(value) - digits + 1);
    rounding.push_back(0.5 * std::pow(10.0, last));
  }
  return rounding;
}

std::vector<double> pick(const std::vector<double>& column, const std::vector<std::size_t>& rows) {
  std::vector<double> values;
  values.reserve(rows.size());
  for (const std::size_t row : rows) values.push_back(column[row]);
  return values;
}

void check_rows(const DataRows& rows) {
  for (const auto& [name, values] : rows.columns) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      std::string_view why = objection(name, values[i]);
      if (name == "K" && values[i] != values[0])
        why = "the first row has another K; compare one model at a time";
      if (name == "alpha_total" && values[i] < 0.99 * rows.columns.at("alpha")[i])
        why = "it is less than alpha";
      if (!why.empty())
        throw InputError(fmt::format("{}: {} is {}, but {}", rows.place(i), name, values[i], why));
    }
  }
}

}  // namespace

std::string_view to_string(Quantity quantity) {
  constexpr PerQuantity<std::string_view> names = {{"rho", "r", "eps_g", "outlier"}};
  return names[quantity];
}

const std::optional<Estimate>& value_of(const CurvePoint& point, Quantity quantity) {
  constexpr PerQuantity<std::optional<Estimate> CurvePoint::*> members = {
      {&CurvePoint::overlap, &CurvePoint::hebb_overlap, &CurvePoint::generalisation_error,
       &CurvePoint::outlier}};
  return point.*members[quantity];
}

Estimate mean_of(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  double shift = 0;  // from the first value, so that equal values give exactly that value
  for (const double value : values) shift += value - values.front();
  const double mean = values.front() + shift / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, count > 1 ? std::sqrt(squares / (count - 1) / count) : std::nan("")};
}

Table to_table(const Measurements& measurements) {
  Table table{{{"N"}, {"alpha"}, {"alpha_total", "", 6}, {"trials"}}};
  for (const Quantity quantity : quantities)
    table.columns.push_back({std::string(to_string(quantity)), "_se"});
  if (measurements.one_pass) table.columns.push_back({"one_pass"});
  for (const MeasuredPoint& point : measurements.points) {
    std::vector<Cell> row = {cell(point.input_size), point.load, cell(point.total_load), cell(point.trials)};
    for (const Quantity quantity : quantities) row.push_back(cell(point.values[quantity]));
    if (measurements.one_pass) row.emplace_back(true);
    table.rows.push_back(std::move(row));
  }
  return table;
}

Measurements collect_points(const DataRows& rows) {
  check_rows(rows);
  const auto column = [&](const std::string& name) {
    const auto found = rows.columns.find(name);
    return found == rows.columns.end() ? nullptr : &found->second;
  };
  const std::vector<double>& loads = rows.columns.at("alpha");
  std::map<std::pair<int, double>, std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < loads.size(); ++i) {
    groups[{column("N") != nullptr ? static_cast<int>((*column("N"))[i]) : 0, loads[i]}].push_back(i);
  }

  Measurements result{.notes = rows.notes};
  if (const auto* units = column("K")) result.hidden_units = static_cast<int>(units->front());
  if (const auto* flags = column("one_pass")) result.one_pass = std::ranges::max(*flags) > 0;
  for (const auto& [coordinates, members] : groups) {
    MeasuredPoint& point = result.points.emplace_back();
    point.load = coordinates.second;
    if (coordinates.first > 0) point.input_size = coordinates.first;
    if (const auto* totals = column("alpha_total")) point.total_load = mean_of(pick(*totals, members)).value;
    if (const auto* counts = column("trials")) {
      const auto each = pick(*counts, members);
      point.trials = static_cast<int>(std::min(std::accumulate(each.begin(), each.end(), 0.0), 1e9));
    } else if (std::ranges::none_of(rows.columns,
                                    [](const auto& entry) { return entry.first.ends_with("_se"); })) {
      point.trials = static_cast<int>(members.size());
    }
  }

  bool any_quantity = false;
  for (const Quantity quantity : quantities) {
    const auto* values = column(std::string(to_string(quantity)));
    if (values == nullptr) continue;
    any_quantity = true;
    const auto* errors = column(std::string(to_string(quantity)) + "_se");
    const std::vector<double> rounding = rounding_of(*values);
    auto point = result.points.begin();
    for (const auto& [coordinates, members] : groups) {
      Estimate estimate = mean_of(pick(*values, members));
      if (errors != nullptr) {  // several such rows are independent runs; the larger of two errors holds
        const auto each = pick(*errors, members);
        const double stated = std::sqrt(std::inner_product(each.begin(), each.end(), each.begin(), 0.0));
        estimate.error = std::fmax(estimate.error, stated / static_cast<double>(each.size()));
      }
      point->values[quantity] = estimate;
      point++->rounding[quantity] = rounding[members.front()];
    }
  }
  if (!any_quantity) throw InputError(rows.place(0) + ": no value of rho, r, eps_g or outlier is given");
  return result;
}

Measurements measurements_from_columns(const std::vector<DataColumn>& columns) {
  std::vector<std::string> header;
  header.reserve(columns.size());
  for (const DataColumn& column : columns) header.push_back(column.name);
  DataRows rows{.place = [](std::size_t i) { return fmt::format("the data, row {}", i); }};
  const auto positions = locate_columns(header, "the data", rows.notes);
  const std::size_t length = columns[positions.at("alpha")].values.size();
  if (length == 0) throw InputError("the data have no rows");
  for (const auto& [name, j] : positions) {
    const std::vector<double>& values = columns[j].values;
    if (values.size() != length) {
      throw InputError(
          fmt::format("the data have {} values of {} but {} of alpha", values.size(), name, length));
    }
    if (name != "alpha" && std::ranges::all_of(values, [](double value) { return std::isnan(value); })) {
      rows.notes.push_back("a column without any value: " + name);
      continue;
    }
    const auto bad = std::ranges::find_if_not(values, [](double value) { return std::isfinite(value); });
    if (bad != values.end()) {
      throw InputError(fmt::format("{}: {} is {}, which is not a finite number",
                                   rows.place(bad - values.begin()), name, *bad));
    }
    rows.columns[name] = values;
  }
  return collect_points(rows);
}

}  // namespace rhochi::compare
