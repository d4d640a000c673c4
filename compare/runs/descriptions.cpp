#include "compare/runs/descriptions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/io/text.hpp"
#include "theory/callables.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::compare {
namespace {

/// Of onsets, outliers or components in a remark. CSV and JSON have them all.
constexpr std::size_t most_listed = 8;
constexpr double finest_shown_component = 1e-4;

void add_estimates(Document::Object& members, const std::string& name, std::span<const Estimate> estimates) {
  Document::List values;
  Document::List errors;
  for (const Estimate& estimate : estimates) {
    values.push_back({Cell(estimate.value)});
    errors.push_back({Cell(estimate.error)});
  }
  members.emplace_back(name, Document{std::move(values)});
  members.emplace_back(name + "_error", Document{std::move(errors)});
}

template <typename Number>
Document number_list(const std::vector<Number>& numbers) {
  Document::List list;
  list.reserve(numbers.size());
  for (const Number number : numbers) list.push_back({cell(number)});
  return {std::move(list)};
}

/// With the digits that its error supports. Empty if it has none, or is too long to read.
std::string direction_text(const Outlier& outlier) {
  const double decimals = std::floor(-std::log10(std::max(outlier.direction_error, finest_shown_component)));
  if (outlier.direction.size() < 2 || outlier.direction.size() > most_listed || !(decimals >= 1)) return "";
  const double unit = std::pow(10.0, decimals);
  std::string text;
  for (const double component : outlier.direction) {
    const double rounded = std::round(component * unit) / unit;
    text += fmt::format("{}{:g}", text.empty() ? "" : ", ", rounded == 0 ? 0 : rounded);
  }
  return fmt::format(", {} ({})", outlier.multiplicity > 1 ? "in a space that holds" : "along", text);
}

}  // namespace

void add_estimate(Document::Object& members, const std::string& name,
                  const std::optional<Estimate>& estimate) {
  members.emplace_back(name, Document{estimate ? Cell(estimate->value) : Cell()});
  members.emplace_back(name + "_error", Document{estimate ? Cell(estimate->error) : Cell()});
}

Cell spaced(std::span<const double> values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : " ") + plain_text(value);
  return text;
}

Cell spaced(std::span<const Estimate> estimates, double Estimate::*part) {
  std::vector<double> values;
  for (const Estimate& estimate : estimates) values.push_back(estimate.*part);
  return spaced(values);
}

Document::Object threshold_members(const Threshold& found, bool with_bound) {
  Document::Object members = {{"status", {cell(found.status)}}};
  add_estimate(members, "alpha_c", found.critical_load);
  if (with_bound) {
    add_estimate(members, "alpha_c_bound", found.critical_load_bound);
    members.emplace_back("bound_is_of_mean_direction", Document{Cell(found.bound_is_of_mean_direction)});
  }
  members.insert(
      members.end(),
      {{"side", {cell(found.side)}}, {"chi", {cell(found.chi)}}, {"chi_error", {cell(found.chi_error)}}});
  add_estimates(members, "transitions", found.transitions);
  add_estimates(members, "onsets", found.onsets);
  members.insert(members.end(), {{"multiplicities", number_list(found.multiplicities)},
                                 {"directions", {found.directions > 0 ? cell(found.directions) : Cell()}},
                                 {"tolerance", {Cell(found.tolerance)}},
                                 {"message", {found.message.empty() ? Cell() : Cell(found.message)}}});
  return members;
}

Document direction_document(const Outlier& outlier) {
  return outlier.direction.empty() ? Document() : number_list(outlier.direction);
}

Document outliers_document(const Model& model, std::span<const Outlier> outliers) {
  Document::List list;
  for (const Outlier& outlier : outliers) {
    Document::Object members;
    add_estimate(members, "eigenvalue", outlier.eigenvalue);
    add_estimate(members, "overlap", outlier.overlap);
    members.emplace_back("multiplicity", Document{cell(outlier.multiplicity)});
    members.emplace_back("direction", direction_document(outlier));
    members.emplace_back("direction_error",
                         Document{outlier.direction.empty() ? Cell() : Cell(outlier.direction_error)});
    if (has_sectors(model)) members.emplace_back("sector", Document{cell(outlier.sector)});
    list.push_back({std::move(members)});
  }
  return {std::move(list)};
}

std::string transitions_remark(const Threshold& found) {
  std::string text;
  for (std::size_t k = 0; k < found.transitions.size(); ++k) {
    text += fmt::format("{}{} at alpha = {}", k == 0 ? "rho " : ", ",
                        k % 2 == 0 ? "leaves 0" : "returns to 0", concise(found.transitions[k]));
  }
  return text;
}

bool has_notable_onsets(const Model& model, const Threshold& found) {
  return found.onsets.size() > 1 ||
         (!uses_sector(model) && !found.onsets.empty() && found.multiplicities.at(0) > 1);
}

std::string onsets_remark(const Threshold& found) {
  std::vector<std::string> loads;
  for (std::size_t k = 0; k < found.onsets.size(); ++k) {
    const int count = found.multiplicities.at(k);
    loads.push_back(concise(found.onsets[k]) + (count > 1 ? fmt::format(" [{} at once]", count) : ""));
  }
  return "outliers leave the bulk at alpha = " + enumerate(loads, "and", most_listed);
}

void add_callables_remark(const Model& model, std::string_view message, std::vector<std::string>& remarks) {
  std::string caveat = callables_caveat(model);
  if (message.find(caveat) == std::string_view::npos) remarks.push_back(std::move(caveat));
}

std::string bound_remark() {
  return "alpha_c_bound is where matrix-valued weights and message passing leave zero overlap, anywhere in "
         "the teacher space, on Gaussian inputs that are not whitened; directions along which the label has "
         "a mean are learnt at any load";
}

std::string measure_remark(int directions, std::optional<Side> side) {
  const std::string_view end = side ? to_string(*side) : "outermost";
  if (directions == 1) return fmt::format("rho and outlier are those of the {} eigenvalue", end);
  return fmt::format("rho is the root mean square, and outlier the mean, over the {} {} eigenvalues",
                     directions, end);
}

std::vector<std::string> outlier_remarks(std::span<const Outlier> outliers, double load) {
  std::vector<std::string> lines;
  for (const Outlier& outlier : outliers.first(std::min(outliers.size(), most_listed))) {
    lines.push_back(fmt::format(
        "alpha = {}: {} at {} with overlap {}{}", load,
        outlier.multiplicity > 1 ? fmt::format("{} outliers", outlier.multiplicity) : "an outlier",
        concise(outlier.eigenvalue), concise(outlier.overlap), direction_text(outlier)));
  }
  if (outliers.size() > most_listed)
    lines.push_back(fmt::format("and {} more, which the JSON lists", outliers.size() - most_listed));
  return lines;
}

}  // namespace rhochi::compare
