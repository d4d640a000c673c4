#include "simulation/pooled/pooling.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "simulation/first_stage/eigenproblem.hpp"
#include "simulation/pooled/bins.hpp"
#include "simulation/pooled/growing_basis.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {
namespace {

/// The sum of g(node) v v^T over the rule's rows v, with the nodes ascending.
struct MatrixRule {
  VectorXd nodes;
  MatrixXd vectors;
};

/// Equals the sum of g(place) v v^T over the rows of `vectors` if g is a polynomial of a degree below 2 order
/// (Golub and Welsch's method, in blocks).
MatrixRule matrix_gauss_rule(const VectorXd& places, MatrixXd vectors, int order, const Context& context) {
  const double centre = places.mean();
  GrowingBasis basis(vectors.cols(), context);
  MatrixXd block = vectors;
  MatrixXd jacobi;
  for (int degree = 0; degree < order; ++degree) {
    context.check_stop();
    block = basis.extend(block, block.cols());
    if (block.cols() == 0) break;
    if (degree == 0) vectors = basis.products(vectors).transpose();
    block.array().colwise() *= places.array() - centre;
    grow(jacobi, basis.size(), basis.size());
    jacobi.bottomRows(block.cols()) = basis.products(block);
  }
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(jacobi);
  if (solver.info() != Eigen::Success) throw ComputeError("the weights' Gauss rule did not converge");
  return {solver.eigenvalues().array() + centre,
          solver.eigenvectors().topRows(vectors.rows()).transpose() * vectors};
}

/// With n nodes the error falls as r^-2n, where r belongs to the widest ellipse about the range that fits in
/// |Im s| < pi. The edge's curvature needs t^3, which costs three of those powers.
int gauss_order(double range, double examples) {
  constexpr double least = 4;  // at small N, higher moments of t count for more
  const double tolerance = 0.01 / std::sqrt(examples);
  const double log_ratio = std::asinh(2 * std::numbers::pi / range);
  return static_cast<int>(std::clamp(std::ceil(1.5 - std::log(tolerance) / (2 * log_ratio)), least, 1e3));
}

/// Takes one example from the rows nearest to `place`. Places descend.
void remove_example(const VectorXd& places, double place, VectorXd& counts) {
  Index below = std::lower_bound(places.begin(), places.end(), place, std::greater()) - places.begin();
  Index above = below - 1;
  for (double owed = 1; owed > 0 && (above >= 0 || below < places.size());) {
    const bool is_above =
        below == places.size() || (above >= 0 && places(above) - place < place - places(below));
    double& count = counts(is_above ? above-- : below++);
    const double taken = std::min(owed, count);
    count -= taken;
    owed -= taken;
  }
}

class Pooler {
 public:
  Pooler(const PoolingAim& aim, const Context& context) : aim_(aim), context_(context) {}

  /// All of one weight.
  void add_exactly(const Digest& rows) {
    const std::int64_t count = std::llround(rows.counts.sum());
    const MatrixXd gram = dot_products(rows.vectors, rows.vectors, context_.kernels());
    const Digest& carriers =
        carriers_.emplace_back(rows_with_gram(rows.weights(0), 0, gram, gram.diagonal()));
    if (rows.weights(0) != 0) add_pool(rows.weights(0), count - carriers.size());
  }

  /// Sorted, and none of them zero.
  void add_weighted(const Digest& rows) {
    const Ends ends = single_ends(rows);
    const WeightScale scale(rows, ends, 1, aim_, context_.kernels());
    lowest_ = scale.lowest_weight();
    if (const std::vector<Index> runs = rows.runs(); std::ssize(runs) <= most_exact_pools + 1) {
      for (std::size_t i = 1; i < runs.size(); ++i)
        add_exactly(rows.part(runs[i - 1], runs[i] - runs[i - 1]));
      return;
    }
    const Digest inner = rows.part(ends.highest, rows.size() - ends.highest - ends.lowest);
    const VectorXd places = scale(inner.weights);
    const int needed = gauss_order(places.maxCoeff() - places.minCoeff(), rows.counts.sum());
    const int order = std::min(needed, most_gauss_nodes);
    // So few examples are as quick one by one. They are all from the pilot, which is larger than that.
    if (inner.counts.sum() <= 4.0 * order * static_cast<double>(rows.vectors.cols())) {
      carriers_.push_back(rows);
      return;
    }
    aim_.require_memory(pooling_bytes(rows.units(), static_cast<double>(rows.size()), order));
    is_fine_enough_ = needed == order;
    carriers_.push_back(rows.part(0, ends.highest));
    carriers_.push_back(rows.part(rows.size() - ends.lowest, ends.lowest));
    add_by_gauss_rules(inner, places, scale, order);
  }

  Pooling finish(SignCounts signs) {
    const double sign = sign_of(aim_.side);
    Digest all = joined(carriers_);
    for (WeightPool& pool : pools_) pool.weight = sign * std::max(pool.weight, lowest_);
    if (sign < 0) std::swap(signs.positive, signs.negative);
    return {sign * all.weights.cwiseMax(lowest_), std::move(all.vectors), pools_, signs, is_fine_enough_};
  }

 private:
  /// The outermost weights of a wanted side can give eigenvalues of their own, so they stay as they are.
  [[nodiscard]] Ends single_ends(const Digest& rows) const {
    const Index most = std::min(BinLayout::rare + rows.units(), (rows.size() - 1) / 2);
    Ends ends;
    while (ends.highest < most && rows.counts(ends.highest) == 1) ++ends.highest;
    while (aim_.both_sides && ends.lowest < most && rows.counts(rows.size() - 1 - ends.lowest) == 1)
      ++ends.lowest;
    return ends;
  }

  void add_pool(double weight, std::int64_t count) {
    if (count > 0) pools_.push_back({weight, count});
  }

  void add_by_gauss_rules(const Digest& rows, const VectorXd& places, const WeightScale& scale, int order) {
    const auto weight_at = [&](double place) {
      return std::clamp(scale.weight_at(place), rows.weights(rows.size() - 1), rows.weights(0));
    };
    const MatrixRule carried = matrix_gauss_rule(places, rows.vectors, order, context_);
    carriers_.push_back(
        {carried.nodes.unaryExpr(weight_at), VectorXd::Ones(carried.nodes.size()), carried.vectors});
    VectorXd counts = rows.counts;
    for (const double place : carried.nodes) remove_example(places, place, counts);
    const MatrixRule counted = matrix_gauss_rule(places, counts.cwiseMax(0).cwiseSqrt(), order, context_);
    double total = 0;
    for (Index i = 0; i < counted.nodes.size(); ++i) {
      const std::int64_t before = std::llround(total);
      total += counted.vectors(i, 0) * counted.vectors(i, 0);
      add_pool(weight_at(counted.nodes(i)), std::llround(total) - before);
    }
  }

  const PoolingAim& aim_;
  const Context& context_;
  std::vector<Digest> carriers_;
  std::vector<WeightPool> pools_;
  double lowest_ = -HUGE_VAL;
  bool is_fine_enough_ = true;
};

}  // namespace

double pooling_bytes(Index units, double rows, double order) {
  constexpr double copies = 8;  // sorted, cut and scaled, and the blocks on their way into the basis
  const auto width = static_cast<double>(units + 3);
  return 8 * (width * rows * (copies + order) + 3 * std::pow(std::min(rows, width * order), 2));
}

Pooling pool_examples(const Digest& digest, const PoolingAim& aim, const Context& context) {
  std::vector<Index> zero;
  std::vector<Index> weighted;
  for (Index i = 0; i < digest.size(); ++i) (digest.weights(i) == 0 ? zero : weighted).push_back(i);
  Pooler pooler(aim, context);
  if (!zero.empty()) pooler.add_exactly(digest.select(zero));  // they count for the Hebb vector alone
  if (!weighted.empty()) pooler.add_weighted(digest.select(weighted).sorted());
  const auto count = [&](double sign) -> std::int64_t {
    return std::llround((sign * digest.weights.array() > 0).select(digest.counts, 0).sum());
  };
  return pooler.finish({count(1), count(-1)});
}

}  // namespace rhochi::sim
