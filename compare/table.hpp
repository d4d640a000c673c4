// A result as named columns, and its three forms: for the eye, CSV and JSON.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "theory/model/estimate.hpp"

namespace rhochi::compare {

/// std::monostate is a missing value. An Estimate whose error is NaN has none (one trial).
using Cell = std::variant<std::monostate, bool, std::int64_t, double, Estimate, std::string>;

template <typename T>
Cell cell(const T& value) {
  if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
    return static_cast<std::int64_t>(value);
  } else if constexpr (std::is_enum_v<T>) {
    return std::string(to_string(value));
  } else {
    return value;
  }
}

template <typename T>
Cell cell(const std::optional<T>& value) {
  return value ? cell(*value) : Cell();
}

/// In full precision. Empty for a missing value and for an Estimate, which is two values.
std::string plain_text(const Cell& value);

struct Column {
  std::string name;
  /// "_error" (a bound) or "_se" (a standard error) for a column of Estimates, which is two in CSV and JSON.
  std::string error_suffix = {};
  int shown_digits = 0;  ///< for the eye only; 0 shows plain numbers in full
  bool shown = true;     ///< false: only in CSV and JSON
};

struct Table {
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows = {};
};

/// The same table with each column of Estimates split into value and error.
Table flatten(const Table& table);

/// Aligned, with only the digits that the errors support. Columns without any value are left out.
std::string to_text(const Table& table);

/// Full precision. A missing value is an empty field.
std::string to_csv(const Table& table);

/// 0.8677(12) for 0.8677 +- 0.0012. The error is rounded up.
std::string concise(Estimate estimate);

struct Member;

/// A JSON document, whose objects keep their order.
struct Document {
  using List = std::vector<Document>;
  using Object = std::vector<Member>;
  std::variant<Cell, List, Object> value;
};

struct Member {
  Member(std::string_view key, Document content) : name(key), value(std::move(content)) {}
  std::string name;
  Document value;
};

Document::List row_objects(const Table& table);

/// Full precision. A missing or infinite number is null.
std::string to_json(const Document& document);

}  // namespace rhochi::compare
