// The way from a user's results, in a file or in arrays, to points:
//   DataTable (fields under written names) -> DataRows (numbers under ours) -> Measurements
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compare/measurements.hpp"

namespace rhochi::compare {

/// Our name for a coordinate, a quantity or its error as people write it (Alpha, \rho, ε_g, rho_err), or
/// nothing if it is none of these.
std::string standard_column_name(std::string_view written);

bool is_quantity_name(std::string_view name);

/// "_se" or "_std" for a word that names such an error, as after the sign in "rho ± sd". Otherwise empty.
std::string_view kind_of_error(std::string_view written);

/// If the fields that stand below the header are its columns' units, a note that says so. Throws InputError,
/// starting with `where`, if a unit would scale the values.
std::optional<std::string> units_note(const std::vector<std::string>& header,
                                      const std::vector<std::string>& fields, const std::string& where);

/// The position of each column of ours. Beside the standard names these are `rho_std`, `rho_count` and so on,
/// `_se` and `_std` if they name no quantity, `n` if it stands beside N, `trial`, `sigma`, and the names of
/// keys. Adds a note on what had to be assumed. Throws InputError, starting with `where`.
std::map<std::string, std::size_t> locate_columns(const std::vector<std::string>& header,
                                                  const std::string& where, std::vector<std::string>& notes);

/// Names rows in messages: "mine.csv, line 7".
struct RowPlaces {
  std::string source;
  std::string unit;
  std::vector<int> numbers = {};

  [[nodiscard]] std::string operator()(std::size_t row) const {
    return source + ", " + unit + " " + std::to_string(numbers[row]);
  }
};

struct DataTable {
  std::vector<std::string> header = {};
  std::string header_place = {};
  std::vector<std::vector<std::string>> rows = {};  ///< each as wide as the header
  RowPlaces place = {};
  /// A field as a finite number, without the error that a quantity's may hold, or InputError.
  std::function<double(std::size_t row, std::size_t column, const std::string& name)> number = {};
  std::vector<std::string> notes = {};
};

/// All three throw InputError. A table of columns reads its numbers from them, so they must outlive it.
DataTable table_of_file(std::string_view bytes, const std::string& source);
DataTable table_of_columns(const std::vector<DataColumn>& columns);
Measurements interpret(const DataTable& table);

struct DataRows {
  /// By standard name, and of one length. They are finite, but for an error that is not known.
  std::map<std::string, std::vector<double>> columns = {};
  RowPlaces place = {};
  bool single_trials = false;  ///< a column numbers the trials

  [[nodiscard]] const std::vector<double>* find(const std::string& name) const {
    const auto found = columns.find(name);
    return found == columns.end() ? nullptr : &found->second;
  }
};

/// Averages the rows of each point. Throws InputError if they contradict each other.
std::vector<MeasuredPoint> collect_points(const DataRows& rows);

}  // namespace rhochi::compare
