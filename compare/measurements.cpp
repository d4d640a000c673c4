#include "compare/measurements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/io/data_columns.hpp"
#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

std::string field_of(const DataColumn& column, std::size_t row) {
  const bool is_text = row < column.texts.size() && std::isnan(column.values[row]);
  return is_text ? std::string(trim(replace_all(column.texts[row], "\u00A0", " ")))
                 : fmt::format("{}", column.values[row]);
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

Eigendirections eigendirections(const CurvePoint& point, int count) {
  Eigendirections each;
  if (!point.overlap) return each;
  for (const Outlier& outlier : point.outliers)
    each.insert(each.end(), outlier.multiplicity, {outlier.overlap, outlier.eigenvalue});
  each.resize(count, {{}, point.bulk_edge.value_or(Estimate{std::nan(""), std::nan("")})});
  return each;
}

void add_direction_columns(Table& table, std::span<const Eigendirections> rows,
                           const std::string& error_suffix) {
  constexpr std::size_t most_shown = 3;  // more would not fit a terminal's line
  std::size_t count = 0;
  for (const Eigendirections& row : rows) count = std::max(count, row.size());
  for (std::size_t j = 0; count > 1 && j < count; ++j) {
    table.columns.push_back({fmt::format("rho_{}", j + 1), error_suffix, 0, count <= most_shown});
    table.columns.push_back({fmt::format("outlier_{}", j + 1), error_suffix, 0, false});
    for (std::size_t i = 0; i < rows.size(); ++i) {
      table.rows[i].push_back(j < rows[i].size() ? Cell(rows[i][j].overlap) : Cell());
      table.rows[i].push_back(j < rows[i].size() ? Cell(rows[i][j].eigenvalue) : Cell());
    }
  }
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
  std::vector<Eigendirections> directions;
  for (const MeasuredPoint& point : measurements.points) {
    directions.push_back(point.directions);
    std::vector<Cell> row = {cell(point.input_size), point.load, cell(point.total_load), cell(point.trials)};
    for (const Quantity quantity : quantities) row.push_back(cell(point.values[quantity]));
    if (measurements.one_pass) row.emplace_back(true);
    table.rows.push_back(std::move(row));
  }
  add_direction_columns(table, directions, "_se");
  return table;
}

DataTable table_of_columns(const std::vector<DataColumn>& columns) {
  DataTable table{.header_place = "the data", .place = {"the data", "row"}};
  for (const DataColumn& column : columns) table.header.emplace_back(trim(column.name));
  std::vector<std::string> ignored;
  const auto positions = locate_columns(table.header, table.header_place, ignored);
  const std::size_t length = columns[positions.at("alpha")].values.size();
  if (length == 0) throw InputError("the data have no rows");
  table.rows.assign(length, std::vector<std::string>(columns.size()));
  for (std::size_t i = 0; i < length; ++i) table.place.numbers.push_back(static_cast<int>(i));
  for (const auto& [name, j] : positions) {
    const DataColumn& column = columns[j];
    if (column.values.size() != length) {
      throw InputError(
          fmt::format("the data have {} values of {} but {} of alpha", column.values.size(), name, length));
    }
    for (std::size_t i = 0; i < length; ++i) table.rows[i][j] = field_of(column, i);
  }
  if (const auto units = units_note(table.header, table.rows.front(), table.place(0)); units && length > 1) {
    table.notes.push_back(*units);
    table.rows.erase(table.rows.begin());
    table.place.numbers.erase(table.place.numbers.begin());
  }
  table.number = [&columns, place = table.place, reader = NumberReader(table.place.source, table.place.unit)](
                     std::size_t i, std::size_t j, const std::string& name) mutable {
    const DataColumn& column = columns[j];
    const auto row = static_cast<std::size_t>(place.numbers[i]);
    if (row >= column.values.size()) throw InputError(fmt::format("{}: {} has no value", place(i), name));
    if (std::isfinite(column.values[row])) return column.values[row];
    const std::string field = field_of(column, row);
    if (field != "nan") return reader.read(field, place.numbers[i], name, is_quantity_name(name));
    throw InputError(fmt::format("{}: {} is nan, which is not a finite number", place(i), name));
  };
  return table;
}

Measurements measurements_from_columns(const std::vector<DataColumn>& columns) {
  return interpret(table_of_columns(columns));
}

}  // namespace rhochi::compare
