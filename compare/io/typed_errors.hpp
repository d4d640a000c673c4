// Values that are typed together with their errors, such as 0.86 ± 0.01 and 0.86(1).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "theory/model/estimate.hpp"

namespace rhochi::compare {

/// The two sides of ±, +/-, +- or \pm, trimmed.
std::optional<std::pair<std::string, std::string>> sides_of_plus_minus(std::string_view text);

/// Nothing for a plain number. The error is NaN if it is typed as unknown or infinite.
std::optional<Estimate> value_with_error(std::string_view field);

/// With each value and its error in one field, where the separator has come between them.
std::vector<std::string> with_errors_joined(const std::vector<std::string>& fields);

}  // namespace rhochi::compare
