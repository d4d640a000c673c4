#include "compare/runs/trial_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

struct At {
  enum : std::size_t {
    size,
    load,
    trial,
    total_load,
    rho,
    r,
    eps_g,
    outlier,
    fit_excess,
    converged,
    directions
  };
};
constexpr std::array<std::string_view, At::directions> fixed_trial_columns = {
    "N", "alpha", "trial", "alpha_total", "rho", "r", "eps_g", "outlier", "fit_excess", "converged"};

/// More than a title would mention.
constexpr int least_names_in_header = 5;

using TrialValues = std::vector<std::optional<double>>;

std::string trial_column_name(std::size_t column) {
  if (column < At::directions) return std::string(fixed_trial_columns[column]);
  const std::size_t j = column - At::directions;
  return fmt::format("{}_{}", j % 2 == 0 ? "rho" : "outlier", j / 2 + 1);
}

/// As it is written or, failing that, in any letter case and with spaces: so a user's R can stand beside r.
std::vector<std::size_t> places_of(const std::string& name, const std::vector<std::string>& header) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  for (std::size_t j = 0; j < header.size(); ++j) {
    if (header[j].size() != name.size()) continue;
    if (header[j] == name) exact.push_back(j);
    if (replace_all(lower_case(header[j]), " ", "_") == lower_case(name)) loose.push_back(j);
  }
  return exact.empty() ? loose : exact;
}

bool had_second_stage(const Trial& trial) { return trial.total_load > trial.job.load; }

std::optional<double> switch_value(const std::string& field) {
  const std::string word = lower_case(field);
  if (word == "true" || field_value(word) == 1) return 1;
  return word == "false" || field_value(word) == 0 ? std::optional(0.0) : std::nullopt;
}

TrialValues values_of(const Trial& trial) {
  TrialValues values = {trial.job.input_size,       trial.job.load, trial.job.trial,
                        trial.total_load,           trial.overlap,  trial.hebb_overlap,
                        trial.generalisation_error, trial.outlier,  trial.fit_excess,
                        trial.converged ? 1 : 0};
  for (const auto& [overlap, eigenvalue] : trial.directions)
    values.insert(values.end(), {overlap, eigenvalue});
  return values;
}

/// Whether a trial can have such values at all.
bool is_possible(const Trial& trial) {
  constexpr double most_cosine = 1 + 1e-4;  // sums in single precision can pass 1
  constexpr double least_error = -1e-9;     // eps_g is a difference, and can round to just below 0
  const auto fits = [](double overlap, double eigenvalue) {
    return overlap >= 0 && overlap <= most_cosine && std::isfinite(eigenvalue);
  };
  const double error = trial.generalisation_error.value_or(0);
  return trial.job.input_size > 0 && std::isfinite(trial.total_load) && trial.total_load >= trial.job.load &&
         fits(trial.overlap, trial.outlier) && std::abs(trial.hebb_overlap) <= most_cosine &&
         error >= least_error && std::isfinite(error) && !std::isinf(trial.fit_excess) &&
         std::ranges::all_of(trial.directions,
                             [&](const auto& each) { return fits(each.overlap, each.eigenvalue); });
}

std::optional<Trial> trial_of(const TrialValues& values) {
  const auto number = [&](std::size_t column) { return values[column].value_or(std::nan("")); };
  const auto is_count = [](double value) { return value >= 0 && value < 2e9 && value == std::round(value); };
  if (!is_count(number(At::size)) || !is_count(number(At::trial)) || !(number(At::load) > 0) ||
      std::isinf(number(At::load)))
    return std::nullopt;
  Trial trial{
      .job = {static_cast<int>(number(At::size)), number(At::load), static_cast<int>(number(At::trial))},
      .total_load = number(At::total_load),
      .overlap = number(At::rho),
      .hebb_overlap = number(At::r),
      .outlier = number(At::outlier),
      .generalisation_error = values[At::eps_g],
      .converged = values[At::converged] != 0};
  trial.fit_excess = values[At::fit_excess].value_or(had_second_stage(trial) ? std::nan("") : 0);
  for (std::size_t j = At::directions; j < values.size(); j += 2)
    trial.directions.push_back({number(j), number(j + 1)});
  return trial;
}

}  // namespace

std::string trial_header(std::size_t directions) {
  std::string header = trial_column_name(0);
  for (std::size_t j = 1; j < At::directions + 2 * directions; ++j) header += ',' + trial_column_name(j);
  return header;
}

std::optional<TrialColumns> TrialColumns::of_header(std::string_view line, const std::string& where) {
  for (const char separator : separators) {
    const std::vector<std::string> header = split_fields(line, separator);
    const auto is_named = [&](std::string_view name) {
      return !places_of(std::string(name), header).empty();
    };
    if (std::ranges::count_if(fixed_trial_columns, is_named) < least_names_in_header) continue;
    std::size_t count = At::directions;
    while (is_named(trial_column_name(count)) && is_named(trial_column_name(count + 1))) count += 2;
    TrialColumns columns;
    columns.separator_ = separator;
    columns.width_ = header.size();
    columns.positions_.resize(count);
    for (std::size_t j = 0; j < count; ++j) {
      const auto places = places_of(trial_column_name(j), header);
      if (places.size() > 1)
        throw InputError(fmt::format("{}: there are two columns {}", where, trial_column_name(j)));
      if (!places.empty()) columns.positions_[j] = places.front();
    }
    return columns;
  }
  return std::nullopt;
}

std::vector<std::string> TrialColumns::lacking_for(const Trial& trial) const {
  const std::size_t directions =
      trial.directions.size() > 1 ? trial.directions.size() : 0;  // one is rho's own
  std::vector<std::string> names;
  for (std::size_t j = 0; j < At::directions + 2 * directions; ++j) {
    const bool is_spare = j == At::fit_excess || (j == At::eps_g && !had_second_stage(trial)) ||
                          (j == At::converged && trial.converged);
    if (!is_spare && (j >= positions_.size() || !positions_[j])) names.push_back(trial_column_name(j));
  }
  return names;
}

std::optional<Trial> TrialColumns::read(std::string_view line, bool may_be_cut) const {
  const std::vector<std::string> fields = split_fields(line, separator_);
  const auto is_filled = [](const std::string& field) { return !field.empty(); };
  if (fields.size() > width_ &&
      std::any_of(fields.begin() + static_cast<std::ptrdiff_t>(width_), fields.end(), is_filled))
    return std::nullopt;
  TrialValues values(positions_.size());
  for (std::size_t j = 0; j < positions_.size(); ++j) {
    const std::optional<std::size_t> position = positions_[j];
    if (!position) continue;
    if (*position + (may_be_cut && j != At::converged ? 1 : 0) >= fields.size()) return std::nullopt;
    const std::string& field = fields[*position];
    values[j] = j == At::converged ? switch_value(field) : field_value(field);
    if (!values[j] && !(j == At::eps_g && is_missing(field))) return std::nullopt;
  }
  std::optional<Trial> trial = trial_of(values);
  if (!trial) return trial;
  if (!had_second_stage(*trial) && std::isnan(trial->generalisation_error.value_or(0)))
    trial->generalisation_error.reset();  // as NumPy saves an empty field
  const bool has_lost_error = had_second_stage(*trial) && positions_[At::eps_g] && !values[At::eps_g];
  // A column that the file lacks is named later, and is no damage to this line.
  return has_lost_error || (lacking_for(*trial).empty() && !is_possible(*trial)) ? std::nullopt : trial;
}

bool TrialColumns::has_mark(std::string_view line, char mark) const {
  const std::vector<std::string> fields = split_fields(line, separator_);
  return std::ranges::any_of(positions_, [&](std::optional<std::size_t> position) {
    return position && fields[*position].find(mark) != std::string::npos;
  });
}

std::string TrialColumns::write(const Trial& trial, char decimal_mark) const {
  const TrialValues values = values_of(trial);
  std::vector<std::string> fields(width_, separator_ == ' ' ? "NA" : "");
  for (std::size_t j = 0; j < std::min(values.size(), positions_.size()); ++j) {
    const std::optional<std::size_t> position = positions_[j];
    const std::optional<double> value = values[j];
    if (!position || !value) continue;
    std::string text = fmt::format("{}", *value);
    std::ranges::replace(text, '.', decimal_mark);
    fields[*position] = text.find(separator_) == text.npos ? text : '"' + text + '"';
  }
  return fmt::format("{}\n", fmt::join(fields, std::string_view(&separator_, 1)));
}

}  // namespace rhochi::compare
