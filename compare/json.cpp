#include <nlohmann/json.hpp>

#include "compare/table.hpp"

namespace rhochi::compare {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const Cell& value) {
  if (const auto* flag = std::get_if<bool>(&value)) return *flag;
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return *integer;
  if (const auto* real = std::get_if<double>(&value)) return *real;
  if (const auto* estimate = std::get_if<Estimate>(&value)) return estimate->value;
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  return nullptr;
}

Json json_of(const Document& document) {
  if (const auto* list = std::get_if<Document::List>(&document.value)) {
    Json array = Json::array();
    for (const Document& item : *list) array.push_back(json_of(item));
    return array;
  }
  if (const auto* members = std::get_if<Document::Object>(&document.value)) {
    Json object = Json::object();
    for (const auto& [name, member] : *members) object[name] = json_of(member);
    return object;
  }
  return json_of(std::get<Cell>(document.value));
}

}  // namespace

std::string to_json(const Document& document) {
  return json_of(document).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace rhochi::compare
