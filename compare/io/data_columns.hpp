// What the two readers of a user's results share: the names of columns, and the way from rows to points.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "compare/measurements.hpp"

namespace rhochi::compare {

/// Our name for a column as people write it (Alpha, \rho, ε_g, rho_err), or nothing if it is none of ours.
std::string standard_column_name(std::string_view written);

/// The position of each column of ours. Adds a note on the others. Throws InputError, starting with `where`.
std::map<std::string, std::size_t> locate_columns(const std::vector<std::string>& header,
                                                  const std::string& where, std::vector<std::string>& notes);

struct DataRows {
  std::map<std::string, std::vector<double>> columns = {};  ///< by standard name, finite and of one length
  std::function<std::string(std::size_t)> place = {};       ///< a row's place, for messages
  std::vector<std::string> notes = {};
};

/// Checks the values and averages the rows of each point. Throws InputError.
Measurements collect_points(const DataRows& rows);

}  // namespace rhochi::compare
