#include "theory/model/teacher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/model/errors.hpp"
#include "theory/model/linear/symmetric.hpp"

namespace rhochi {
namespace {

constexpr double overlap_asymmetry = 1e-6;  // a file printed with seven digits is still symmetric
/// Below this an eigenvalue of Q is not told from 0 in such a file, and the units span fewer than K fields.
constexpr double least_overlap_eigenvalue = 1e-6;
constexpr double largest_output_weight = 1e100;  // its square is still a number

bool all_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

void require_at_most(int limit, const Model& model, std::string_view what) {
  if (model.hidden_units > limit)
    throw InputError(fmt::format("K = {}: with {}, K may be {} at most", model.hidden_units, what, limit));
}

void validate_link(const Model& model) {
  if (!model.activation.empty())
    throw InputError("a link and an activation are both given: the link is the whole teacher, so drop one");
  if (!model.output_weights.empty())
    throw InputError("a link and output weights are both given: write the weights into the link");
  require_at_most(max_link_fields, model, "a link");
  if (model.link.definition().least_fields > model.hidden_units) {
    throw InputError(fmt::format("the link {} uses y{}, but K = {}", model.link.text(),
                                 model.link.definition().least_fields, model.hidden_units));
  }
}

void validate_output_weights(const Model& model) {
  const std::vector<double>& weights = model.output_weights;
  if (std::ssize(weights) != model.hidden_units) {
    throw InputError(fmt::format("{} output weight{} for K = {}: give one for each hidden unit",
                                 weights.size(), weights.size() == 1 ? "" : "s", model.hidden_units));
  }
  require_at_most(max_weighted_units, model, "output weights");
  if (!std::ranges::all_of(weights, [](double weight) { return std::abs(weight) <= largest_output_weight; }))
    throw InputError(fmt::format("an output weight is not a number within {} of 0", largest_output_weight));
  if (std::ranges::count(weights, 0.0) == model.hidden_units)
    throw InputError("the output weights are all 0, so the teacher's output is too");
}

void validate_overlap_entries(const std::vector<double>& entries, int size) {
  if (std::ssize(entries) != static_cast<std::ptrdiff_t>(size) * size) {
    throw InputError(fmt::format(
        "the teacher overlap has {0} entries: K = {1} needs one number, or {1} x {1}", entries.size(), size));
  }
  for (int i = 0; i < size; ++i) {
    if (std::abs(entries[i * size + i] - 1) > overlap_asymmetry) {
      throw InputError(
          fmt::format("the teacher overlap matrix has {} on its diagonal, in row {}: the teacher's vectors "
                      "have length 1. Write other lengths into a link",
                      entries[i * size + i], i + 1));
    }
    for (int j = 0; j < i; ++j) {
      if (std::abs(entries[i * size + j] - entries[j * size + i]) <= overlap_asymmetry) continue;
      throw InputError(fmt::format(
          "the teacher overlap matrix is not symmetric: entry ({0}, {1}) is {2}, but entry ({1}, {0}) is {3}",
          i + 1, j + 1, entries[i * size + j], entries[j * size + i]));
    }
  }
}

void validate_overlap(const Model& model) {
  const int size = model.hidden_units;
  if (!all_finite(model.teacher_overlap)) throw InputError("a teacher overlap is not a finite number");
  if (model.teacher_overlap.size() > 1) validate_overlap_entries(model.teacher_overlap, size);
  const std::optional<double> common = common_overlap(model);
  if (size == 1 && model.teacher_overlap[0] != 0 && model.teacher_overlap[0] != 1)
    throw InputError("a teacher overlap needs K = 2 or more: a single unit has no other to overlap with");
  if (common == 0.0) return;
  if (!common) require_at_most(max_link_fields, model, "a matrix of unequal teacher overlaps");
  if (!common_output_weight(model)) require_at_most(max_link_fields, model, "overlaps and output weights");
  const double least = common ? std::min(1 - *common, 1 + (size - 1) * *common)
                              : detail::eigensystem(overlap_matrix(model), size, false).values.back();
  const std::string subject = common ? fmt::format("teacher overlap = {}: the matrix of overlaps", *common)
                                     : "the teacher overlap matrix";
  if (least <= 0) {
    throw InputError(fmt::format("{} is not positive definite. {}", subject,
                                 common
                                     ? fmt::format("For K = {} the overlap must lie above -1{} and below 1",
                                                   size, size > 2 ? fmt::format("/{}", size - 1) : "")
                                     : fmt::format("Its smallest eigenvalue is {:.3g}", least)));
  }
  if (least < least_overlap_eigenvalue) {
    throw InputError(fmt::format(
        "{} is too nearly singular: its smallest eigenvalue{} is below {}, so the units cannot "
        "be told from ones that span fewer than K fields",
        subject, common ? *common > 0 ? ", 1 - C," : ", 1 + (K - 1) C," : "", least_overlap_eigenvalue));
  }
  if (common && *common < 0) require_at_most(max_link_fields, model, "a negative teacher overlap");
  require_at_most(max_overlapping_units, model, "a teacher overlap");
}

void validate_labels(const Model& model) {
  if (model.channel != LabelChannel::none && model.task == Task::classification) {
    throw InputError(
        fmt::format("channel = {} with task = classification: the channel draws the label from the "
                    "teacher's output itself, not from its sign, so leave the task out",
                    to_string(model.channel)));
  }
  if (!(model.flip >= 0 && model.flip <= 1))
    throw InputError(fmt::format("flip = {}: it must be a probability, from 0 to 1", model.flip));
  if (model.flip > 0 && model.channel == LabelChannel::poisson)
    throw InputError("flip with channel = poisson: only labels +1 and -1 can be flipped, and not counts");
}

void validate_measure(const Model& model) {
  if (model.sector && !has_sectors(model)) {
    throw InputError(
        fmt::format("sector = {}: {} has no sectors. Choose the eigenvectors with side and directions",
                    to_string(*model.sector),
                    model.link.empty() ? "a committee whose units are not interchangeable" : "a link"));
  }
  if (!model.directions) return;
  if (*model.directions < 1 || *model.directions > model.hidden_units) {
    throw InputError(
        fmt::format("directions = {}: it must be from 1 to K = {}", *model.directions, model.hidden_units));
  }
  if (model.sector && *model.directions != degeneracy(model)) {
    throw InputError(fmt::format("directions = {}, but the {} sector has {}: leave one of the two out",
                                 *model.directions, to_string(*model.sector), degeneracy(model)));
  }
}

}  // namespace

std::optional<double> common_output_weight(const Model& model) {
  const std::vector<double>& weights = model.output_weights;
  if (weights.empty()) return 1;
  if (std::ranges::count(weights, weights[0]) < std::ssize(weights)) return std::nullopt;
  return weights[0];
}

std::optional<double> common_overlap(const Model& model) {
  const std::vector<double>& entries = model.teacher_overlap;
  if (entries.empty() || model.hidden_units == 1) return 0;
  if (entries.size() == 1) return entries[0];
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (i % (model.hidden_units + 1) != 0 && entries[i] != entries[1]) return std::nullopt;
  }
  return entries[1];
}

bool is_paper_committee(const Model& model) {
  return model.link.empty() && common_output_weight(model) == 1.0 && common_overlap(model) == 0.0;
}

bool has_sectors(const Model& model) {
  return model.hidden_units == 1 ||
         (model.link.empty() && common_output_weight(model) && common_overlap(model));
}

bool uses_sector(const Model& model) {
  return has_sectors(model) && (!model.directions || model.sector || model.hidden_units == 1);
}

std::vector<double> overlap_matrix(const Model& model) {
  const auto size = static_cast<std::size_t>(model.hidden_units);
  const std::optional<double> common = common_overlap(model);
  std::vector<double> matrix(size * size, 1);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      matrix[i * size + j] = matrix[j * size + i] =
          common ? *common : (model.teacher_overlap[i * size + j] + model.teacher_overlap[j * size + i]) / 2;
    }
  }
  return matrix;
}

std::vector<double> overlap_root(const Model& model) {
  const auto size = static_cast<std::size_t>(model.hidden_units);
  if (const std::optional<double> common = common_overlap(model)) {
    const double own = std::sqrt(1 - *common);
    std::vector<double> root(size * size,
                             (std::sqrt(1 + (model.hidden_units - 1) * *common) - own) / model.hidden_units);
    for (std::size_t i = 0; i < size; ++i) root[i * size + i] += own;
    return root;
  }
  const detail::Eigensystem system = detail::eigensystem(overlap_matrix(model), model.hidden_units);
  std::vector<double> root(size * size);
  for (std::size_t rank = 0; rank < size; ++rank) {
    const std::span<const double> vector = system.vector(rank);
    for (std::size_t i = 0; i < root.size(); ++i)
      root[i] += std::sqrt(system.values[rank]) * (vector[i / size] * vector[i % size]);
  }
  return root;
}

std::vector<double> mean_teacher(const Model& model) {
  const auto size = static_cast<std::size_t>(model.hidden_units);
  // A common weight does not count, so that the sign of the paper's mean field stays.
  std::vector<double> direction = common_output_weight(model) ? std::vector(size, 1.0) : model.output_weights;
  if (!has_sectors(model)) {
    const std::vector<double> weights = direction;
    const std::vector<double> root = overlap_root(model);
    for (std::size_t i = 0; i < size; ++i)
      direction[i] = std::inner_product(weights.begin(), weights.end(), &root[i * size], 0.0);
  }
  const double length =
      std::sqrt(std::inner_product(direction.begin(), direction.end(), direction.begin(), 0.0));
  for (double& component : direction) component /= length;
  return direction;
}

void detail::validate_teacher(const Model& model) {
  if (!model.link.empty()) validate_link(model);
  if (!model.output_weights.empty()) validate_output_weights(model);
  if (!model.teacher_overlap.empty()) validate_overlap(model);
  validate_labels(model);
  validate_measure(model);
}

}  // namespace rhochi
