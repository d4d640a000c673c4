// A learning problem: a teacher, and the weight F of the matrix C = (1/P) sum F(label) xi xi^T. The teacher's
// output is tau = g(K^-1/2 sum a_i h(y_i)) or g(link(y)). The channel, flips and noise then make the label.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "theory/model/function.hpp"
#include "theory/model/link.hpp"

namespace rhochi {

enum class Task { regression, classification };  ///< g(x) = x, or g(x) = sign(x) with 0 for a tied vote
enum class HebbField { running, exact };         ///< y from the earlier examples, or from the mean teacher
enum class Sector { difference, mean };
enum class Side { smallest, largest };
enum class LabelChannel {
  none,
  poisson,   ///< a count with the mean tau
  logistic,  ///< +1 with the probability 1 / (1 + exp(-tau)), and otherwise -1
};

std::string_view to_string(Task task);
std::string_view to_string(HebbField field);
std::string_view to_string(Sector sector);
std::string_view to_string(Side side);
std::string_view to_string(LabelChannel channel);

inline constexpr int max_hidden_units = 10000;
inline constexpr double min_load = 1e-9;
inline constexpr double max_load = 1e30;

struct Model {
  int hidden_units = 0;      ///< K
  Function activation = {};  ///< h
  Function weight = {};      ///< F
  double noise = 0;          ///< sigma, added to the label last
  bool whiten = false;
  Task task = Task::regression;
  HebbField hebb = HebbField::running;  ///< classification only
  std::optional<Sector> sector = {};    ///< unset: difference, or mean at K = 1
  std::optional<Side> side = {};        ///< unset: the informative one
  bool weight_is_optimal = false;       ///< the theory takes the best F, and not the values of `weight`
  Function computed_weight = {};        ///< what make_model put in `weight`, to tell when that is replaced
  Link link = {};                       ///< in place of `activation`
  std::vector<double> output_weights = {};   ///< a_i; empty: all 1
  std::vector<double> teacher_overlap = {};  ///< B_i . B_j: one number for all i != j, or K x K; empty: 0
  LabelChannel channel = LabelChannel::none;
  double flip = 0;  ///< the probability that a label +1 or -1 changes its sign
  /// rho and the outlier are those of so many outermost eigenvectors. Unset: the sector's, or for a teacher
  /// without sectors, as many as the side has outliers at a large load.
  std::optional<int> directions = {};
  bool optimal_is_reversed = false;  ///< `computed_weight` has the sign that serves the largest eigenvalues
};

/// `weight_is_optimal`, unless the weight that make_model computed has been replaced since.
bool has_optimal_weight(const Model& model);

/// Throws InputError for what can be seen without evaluating h and F.
void validate(const Model& model);

/// Throws InputError unless alpha lies in [min_load, max_load].
void validate_load(double load);

Sector sector_of(const Model& model);

/// For a teacher with sectors (theory/model/teacher.hpp), the number of outliers in the model's: K - 1, or 1.
int degeneracy(const Model& model);

/// g(K^-1/2 sum h_i) from the K values h_i, each with its output weight, without noise. A sum that is zero up
/// to rounding is zero.
double committee_output(Task task, std::span<const double> activations);

}  // namespace rhochi
