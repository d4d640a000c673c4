#include <fmt/format.h>

#include <algorithm>

#include "compare/experiment/keys.hpp"
#include "compare/io/data_columns.hpp"
#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"
#include "compare/io/typed_errors.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

/// Lower-case Latin letters and digits, without TeX or punctuation. A power or a ratio stays, since rho^2 is
/// not rho.
std::string bare_name(std::string_view written) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 29> spellings = {
      {{"α", "alpha"},   {"Α", "alpha"},     {"𝛼", "alpha"},     {"ρ", "rho"},     {"Ρ", "rho"},
       {"ϱ", "rho"},     {"𝜌", "rho"},       {"ε", "eps"},       {"Ε", "eps"},     {"ϵ", "eps"},
       {"𝜀", "eps"},     {"ɛ", "eps"},       {"λ", "lambda"},    {"Λ", "lambda"},  {"\\var", ""},
       {"\\mathrm", ""}, {"\\rm", ""},       {"\\text", ""},     {"\\langle", ""}, {"\\rangle", ""},
       {"⟨", ""},        {"⟩", ""},          {"epsilon", "eps"}, {"=p/(kn)", ""},  {"σ", "sigma"},
       {"[curly", ""},   {"subscript[", ""}, {"(p/kn)", ""},     {"[p/kn]", ""}}};
  std::string name = replace_all(lower_case(written), " ", "");
  for (const auto& [from, to] : spellings) name = replace_all(name, from, to);
  std::erase_if(name, [](char c) {
    return std::string_view("\t_-.,:$\\{}()[]<>'\"#").find(c) != std::string_view::npos;
  });
  return name;
}

std::string quantity_name(const std::string& bare) {
  static const std::map<std::string, std::string> names = {
      {"rho", "rho"},      {"r", "r"},      {"epsg", "eps_g"},      {"eps", "eps_g"},
      {"epsgen", "eps_g"}, {"eg", "eps_g"}, {"outlier", "outlier"}, {"outliers", "outlier"}};
  const auto found = names.find(bare);
  return found == names.end() ? "" : found->second;
}

/// The quantity whose name has one of the words before or after it.
std::string quantity_with(const std::string& bare, std::initializer_list<std::string_view> words) {
  for (const auto word : words) {
    std::string name;
    if (bare.ends_with(word)) name = quantity_name(bare.substr(0, bare.size() - word.size()));
    if (name.empty() && bare.starts_with(word)) name = quantity_name(bare.substr(word.size()));
    if (!name.empty()) return name;
  }
  return "";
}

bool is_one_of(const std::string& bare, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, bare) > 0;
}

/// The meaning of a column that yields to one with a standard name.
std::string secondary_name(std::string_view written) {
  static const std::map<std::string, std::string> synonyms = {
      {"h", "activation"}, {"f", "weight"},      {"labelnoise", "noise"}, {"whitened", "whiten"},
      {"sigma", "sigma"},  {"hiddenunits", "K"}, {"inputsize", "N"},      {"trial", "trial"},
      {"se", "_se"},       {"sem", "_se"},       {"stderr", "_se"},       {"std", "_std"},
      {"sd", "_std"},      {"stdev", "_std"},    {"stddev", "_std"}};
  std::string bare = bare_name(written);
  if (const auto name = quantity_with(bare, {"std", "sd", "stdev", "stddev"}); !name.empty())
    return name + "_std";
  if (const auto name = quantity_with(bare, {"count", "size", "len"}); !name.empty()) return name + "_count";
  if (is_one_of(bare, {"count", "counts", "numtrials", "runs", "nruns", "repeats", "nseeds"}))
    return "trials";
  // A table that averages all its columns has N_mean and noise_mean too.
  if (bare.ends_with("mean")) {
    bare.resize(bare.size() - std::string_view("mean").size());
    if (is_one_of(bare, {"n", "k", "alpha", "alphatotal"})) return standard_column_name(bare);
    if (bare != "noise") return "";
  }
  if (const auto found = synonyms.find(bare); found != synonyms.end()) return found->second;
  for (const Key& key : keys()) {
    if (key.role == Key::Role::identity && bare_name(key.name) == bare) return std::string(key.name);
  }
  return "";
}

using Positions = std::map<std::string, std::size_t>;

Positions standard_positions(const std::vector<std::string>& header, const std::string& where) {
  const auto has_other = [&](std::string_view small, std::string_view name) {
    return std::ranges::any_of(header, [&](const std::string& written) {
      return written != small && (standard_column_name(written) == name || secondary_name(written) == name);
    });
  };
  Positions positions;
  for (std::size_t j = 0; j < header.size(); ++j) {
    const std::string name = header[j] == "n" && has_other("n", "N") ? "n" : standard_column_name(header[j]);
    if (name.empty() || (header[j] == "R" && has_other("R", "r"))) continue;
    if (!positions.emplace(name, j).second) {
      throw InputError(fmt::format("{}: the columns {} and {} both mean {}", where,
                                   quote(header[positions[name]]), quote(header[j]), name));
    }
  }
  return positions;
}

[[noreturn]] void reject_header(const std::vector<std::string>& header, const std::string& complaint) {
  std::vector<std::string> unknown;
  for (const std::string& written : header) {
    if (!written.empty() && standard_column_name(written).empty()) unknown.push_back(quote(written));
  }
  const bool bare_mean = std::ranges::count(header, "mean", bare_name) > 0;
  throw InputError(complaint + (unknown.empty() ? "" : "; not understood: " + enumerate(unknown)) +
                   (bare_mean ? ". 'mean' does not say of what: name that column rho, for example" : ""));
}

}  // namespace

bool is_quantity_name(std::string_view name) {
  return std::ranges::count(quantities, name, [](Quantity quantity) { return to_string(quantity); }) > 0;
}

std::string_view kind_of_error(std::string_view written) {
  const std::string bare = bare_name(written);
  if (is_one_of(bare, {"se", "sem", "err", "error", "stderr"}) ||
      standard_column_name(written).ends_with("_se"))
    return "_se";
  return secondary_name(written).ends_with("_std") ? "_std" : "";
}

std::optional<std::string> units_note(const std::vector<std::string>& header,
                                      const std::vector<std::string>& fields, const std::string& where) {
  std::vector<std::string> units;
  for (const std::string& field : fields) {
    if (is_missing(field) || field == "1") continue;
    // A mistyped number is no unit, and nor is a spreadsheet's #REF!.
    const bool is_like_number =
        field.find_first_of("0123456789.#") == 0 && field.find_first_of("/^") == field.npos;
    if (is_like_number || count_numbers({&field, 1}) > 0) return std::nullopt;
    units.push_back(quote(field));
  }
  if (units.empty()) return std::nullopt;
  for (std::size_t j = 0; j < fields.size(); ++j) {
    const std::string unit = lower_case(fields[j]);
    const bool is_used = fields.size() != header.size() || !standard_column_name(header[j]).empty();
    const auto holds = [&](std::string_view part) { return unit.find(part) != unit.npos; };
    if (is_used && std::ranges::any_of(std::array{"%", "percent", "‰", "10", "1e"}, holds)) {
      throw InputError(fmt::format("{}: the unit {} would scale the values. Give them as plain numbers",
                                   where, quote(fields[j])));
    }
  }
  return fmt::format("{} is taken to hold units, which change no value: {}", where, enumerate(units));
}

std::string standard_column_name(std::string_view written) {
  if (const auto sides = sides_of_plus_minus(written); sides && !kind_of_error(sides->second).empty()) {
    const std::string name = standard_column_name(sides->first);
    return is_quantity_name(name) ? name : "";
  }
  static const std::map<std::string, std::string> coordinates = {
      {"alpha", "alpha"},    {"alphatotal", "alpha_total"}, {"n", "N"}, {"k", "K"}, {"trials", "trials"},
      {"ntrials", "trials"}, {"onepass", "one_pass"}};
  const std::string bare = bare_name(written);
  if (const auto found = coordinates.find(bare); found != coordinates.end()) return found->second;
  if (auto name = quantity_name(bare); !name.empty()) return name;
  if (bare == "err" || bare == "error") return "";  // not the "er" of r
  if (auto name = quantity_with(bare, {"mean", "avg"}); !name.empty()) return name;
  const auto name = quantity_with(bare, {"se", "sem", "err", "error", "stderr"});
  return name.empty() ? "" : name + "_se";
}

Positions locate_columns(const std::vector<std::string>& header, const std::string& where,
                         std::vector<std::string>& notes) {
  Positions positions = standard_positions(header, where);
  bool any_quantity = false;
  for (const Quantity quantity : quantities) {
    const std::string name(to_string(quantity));
    if (positions.contains(name)) {
      any_quantity = true;
    } else if (positions.contains(name + "_se")) {
      reject_header(header, fmt::format("{0}: there is a column {1}_se but no column {1}", where, name));
    }
  }
  for (std::size_t j = 0; j < header.size(); ++j) {
    const std::string name = standard_column_name(header[j]).empty() ? secondary_name(header[j]) : "";
    if (!name.empty()) positions.emplace(name, j);
  }
  if (!positions.contains("alpha")) reject_header(header, where + ": there is no column alpha");
  if (!any_quantity) reject_header(header, where + ": there is no column rho, r, eps_g or outlier");
  if (positions.contains("N") && header[positions["N"]] == "n")
    notes.emplace_back("the column 'n' is taken as N; if it counts the trials, name it trials");
  return positions;
}

}  // namespace rhochi::compare
