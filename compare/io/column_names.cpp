#include <fmt/core.h>

#include <algorithm>

#include "compare/io/data_columns.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

/// Lower-case Latin letters and digits, without TeX or punctuation. A power or a ratio stays, since rho^2 is
/// not rho.
std::string bare_name(std::string_view written) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 24> spellings = {
      {{"α", "alpha"},   {"Α", "alpha"}, {"𝛼", "alpha"},     {"ρ", "rho"},     {"Ρ", "rho"},
       {"ϱ", "rho"},     {"𝜌", "rho"},   {"ε", "eps"},       {"Ε", "eps"},     {"ϵ", "eps"},
       {"𝜀", "eps"},     {"ɛ", "eps"},   {"λ", "lambda"},    {"Λ", "lambda"},  {"\\var", ""},
       {"\\mathrm", ""}, {"\\rm", ""},   {"\\text", ""},     {"\\langle", ""}, {"\\rangle", ""},
       {"⟨", ""},        {"⟩", ""},      {"epsilon", "eps"}, {"=p/(kn)", ""}}};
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

}  // namespace

std::string standard_column_name(std::string_view written) {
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

std::map<std::string, std::size_t> locate_columns(const std::vector<std::string>& header,
                                                  const std::string& where, std::vector<std::string>& notes) {
  std::map<std::string, std::size_t> positions;
  std::vector<std::string> ignored;
  const auto is_present = [&](std::string_view name) { return std::ranges::count(header, name) > 0; };
  for (std::size_t j = 0; j < header.size(); ++j) {
    const std::string name = standard_column_name(header[j]);
    const bool other_case = (header[j] == "n" && is_present("N")) || (header[j] == "R" && is_present("r"));
    if (name.empty() || other_case) {
      if (!header[j].empty()) ignored.push_back(quote(header[j]));
    } else if (!positions.emplace(name, j).second) {
      throw InputError(fmt::format("{}: the columns {} and {} both mean {}", where,
                                   quote(header[positions[name]]), quote(header[j]), name));
    }
  }
  const std::string found = ignored.empty() ? "" : "; not understood: " + enumerate(ignored);
  if (!positions.contains("alpha"))
    throw InputError(fmt::format("{}: there is no column alpha{}", where, found));
  bool any_quantity = false;
  for (const Quantity quantity : quantities) {
    const std::string name(to_string(quantity));
    any_quantity = any_quantity || positions.contains(name);
    if (positions.contains(name + "_se") && !positions.contains(name)) {
      throw InputError(
          fmt::format("{}: there is a column {}_se but no column {}{}", where, name, name, found));
    }
  }
  if (!any_quantity) {
    throw InputError(fmt::format("{}: there is no column rho, r, eps_g or outlier{}", where, found));
  }
  if (!ignored.empty()) notes.push_back("columns that are not used: " + enumerate(ignored));
  return positions;
}

}  // namespace rhochi::compare
