#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "compare/experiment/keys.hpp"
#include "compare/experiment/scan_keys.hpp"
#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/formulas/ascii.hpp"

namespace rhochi::compare {
namespace {

/// Ours have one at most. toml++ descends once for each, without a limit, and would overflow the stack.
constexpr int most_dots_in_key = 8;
/// Each entry of a key such as [scan] is checked against all the others.
constexpr std::size_t most_repeated_items = 1000;

/// The value as it would be typed after a flag.
std::string flag_text(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  const auto* list = node.as_array();
  if (list == nullptr) {
    throw InputError(
        "a number, a text in quotes, true, false or a list is expected; there are no [sections] but [set] "
        "and [scan]");
  }
  std::string text;
  for (const auto& item : *list) {
    text += text.empty() ? "" : ",";
    text += item.is_array() ? "[" + flag_text(item) + "]" : flag_text(item);
  }
  return text;
}

bool has_rows(const toml::node& node) {
  const auto* list = node.as_array();
  return list != nullptr &&
         std::any_of(list->begin(), list->end(), [](const auto& item) { return item.is_array(); });
}

/// y-range = [0, 1], as opposed to a list of ranges.
bool is_one_range(const Key& key, const toml::array& list) {
  return key.name == "y-range" && !list.empty() && list.front().is_number();
}

/// NAME=VALUE for each entry, in the order in which they are written.
std::vector<std::string> named_values(const Key& key, const toml::table& table) {
  std::map<toml::source_position, std::string> entries;
  for (const auto& [name, node] : table) {
    const bool is_key = std::ranges::count(keys(), name.str(), &Key::name) > 0;
    if (is_key && !table.is_inline() && !(key.name == "scan" && is_scannable_key(name.str())))
      throw InputError(fmt::format("{} stands below [{}], and so belongs to it: put that section last",
                                   name.str(), key.name));
    entries[node.source().begin] = fmt::format("{}={}", name.str(), flag_text(node));
  }
  std::vector<std::string> texts;
  texts.reserve(entries.size());
  for (const auto& entry : entries) texts.push_back(entry.second);
  return texts;
}

/// The place after the string that opens at `start`, or the end of the line if it stays open there.
std::size_t end_of_string(std::string_view text, std::size_t start) {
  const char mark = text[start];
  const std::string triple(3, mark);
  const bool is_long = text.substr(start).starts_with(triple);
  for (std::size_t i = start + (is_long ? triple.size() : 1); i < text.size(); ++i) {
    if (is_long && text.substr(i).starts_with(triple)) return text.find_first_not_of(mark, i);
    if (!is_long && (text[i] == mark || text[i] == '\n')) return text[i] == mark ? i + 1 : i;
    if (mark == '"' && text[i] == '\\') ++i;
  }
  return text.size();
}

void refuse_deep_keys(std::string_view text, const std::string& source) {
  int dots = 0;
  for (std::size_t i = 0; i < text.size();) {
    const char c = text[i];
    if (c == '\n' || c == ',' || c == '=') dots = 0;
    if (c == '.' && ++dots > most_dots_in_key) {
      throw InputError(
          fmt::format("{}, line {}: more than {} dots stand outside quotes, and no key of rhochi's has them",
                      source, std::ranges::count(text.substr(0, i), '\n') + 1, most_dots_in_key));
    }
    i = c == '#' ? text.find('\n', i) : c == '"' || c == '\'' ? end_of_string(text, i) : i + 1;
  }
}

void refuse_many_items(const Key& key, const toml::node& node) {
  const std::size_t count = node.is_table()   ? node.as_table()->size()
                            : node.is_array() ? node.as_array()->size()
                                              : 1;
  if (key.repeats() && count > most_repeated_items)
    throw InputError(
        fmt::format("{} has {} entries, and the limit is {}", key.name, count, most_repeated_items));
}

toml::table parse_toml(std::string_view text, const std::string& source) {
  refuse_deep_keys(text, source);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const auto lines = split(text, '\n');
    const std::size_t number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    throw InputError(fmt::format(
        "{}, line {}: {} is not valid TOML ({}). Write key = value, with formulas, words and ranges in plain "
        "quotes, lists in [ ], and a decimal point",
        source, number, quote(trim(lines[number - 1])), error.description()));
  }
}

/// Before any other key, since a newer file may have keys that we do not know.
void check_format_version(const toml::table& table, const std::string& source) {
  for (const auto& [name, node] : table) {
    if (folded_name(name.str()) != "format-version") continue;
    const auto version = node.value<std::int64_t>().value_or(0);
    if (version < 1) throw InputError(source + ": format-version must be a whole number, 1 or more");
    if (version > format_version) {
      throw InputError(
          fmt::format("{} has format version {}, but rhochi {} reads versions up to {}: use a newer rhochi",
                      source, version, program_version(), format_version));
    }
  }
}

void apply_toml(StoredExperiment& target, std::string_view text, const std::string& source,
                const std::filesystem::path& folder, const std::vector<std::string>& except) {
  const toml::table table = parse_toml(text, source);
  check_format_version(table, source);
  std::set<std::string_view> seen;
  const std::vector<std::string> flags = target.experiment.flags;
  for (const auto& [written, node] : table) {
    try {
      const std::string name = folded_name(written.str());
      if (name == "version" || name == "command") {
        (name == "version" ? target.version : target.command) = flag_text(node);
      } else if (name == oldest_version_key) {
        target.oldest_version = flag_text(node);
      } else if (name != "format-version") {
        if (node.is_table() && !is_keyed_by_name(name)) flag_text(node);  // says that there are no sections
        const Key& key = find_key(written.str());
        if (!seen.insert(key.name).second) throw InputError(fmt::format("{} is given twice", key.name));
        refuse_many_items(key, node);
        if (has_rows(node) && key.name != "teacher-overlap")
          throw InputError(fmt::format("{} does not take a list of lists", key.name));
        if (std::ranges::count(except, key.name) > 0 && !is_keyed_by_name(key.name)) continue;
        if (const auto* entries = node.as_table()) {
          for (const std::string& entry : named_values(key, *entries))
            set(target.experiment, key.name, entry);
        } else if (key.repeats() && node.is_array() && !is_one_range(key, *node.as_array())) {
          for (const auto& item : *node.as_array()) set(target.experiment, key.name, flag_text(item), folder);
        } else {
          set(target.experiment, key.name, flag_text(node), folder);
        }
        check_scanned_once(std::span(target.experiment.flags).subspan(flags.size()));
      }
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, line {}: {}", source, node.source().begin.line, error.what()));
    }
  }
  target.experiment.flags = flags;
}

std::string toml_string(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') literal += '\\';
    literal +=
        detail::ascii::is_control(c) ? fmt::format("\\u{:04X}", static_cast<int>(c)) : std::string(1, c);
  }
  return literal + '"';
}

}  // namespace

void load(Experiment& experiment, const std::filesystem::path& file, const std::vector<std::string>& except) {
  StoredExperiment target{experiment, "", ""};
  apply_toml(target, read_text(file), file.string(), file.parent_path(), except);
  experiment = std::move(target.experiment);
  experiment.input_files.push_back(file);
}

Experiment parse_experiment(std::string_view toml, const std::string& source) {
  StoredExperiment target;
  apply_toml(target, toml, source, {}, {});
  return target.experiment;
}

StoredExperiment load_stored(const std::filesystem::path& file) {
  StoredExperiment target;
  apply_toml(target, read_text(file), file.string(), file.parent_path(), {});
  return target;
}

std::string toml_value(const Document& value) {
  if (const auto* list = std::get_if<Document::List>(&value.value)) {
    std::string text;
    for (const Document& item : *list) text += (text.empty() ? "" : ", ") + toml_value(item);
    return "[" + text + "]";
  }
  const Cell& single = std::get<Cell>(value.value);
  if (const auto* text = std::get_if<std::string>(&single)) return toml_string(*text);
  return plain_text(single);
}

std::string to_toml(const Document::Object& record) {
  std::string text;
  for (const auto& [name, value] : record) text += fmt::format("{} = {}\n", name, toml_value(value));
  return text;
}

}  // namespace rhochi::compare
