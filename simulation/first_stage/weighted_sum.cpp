#include "simulation/first_stage/weighted_sum.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace rhochi::sim {
namespace {

// A band of panels stays in the level-2 cache while the columns stream past it.
constexpr int band_rows = 192;
constexpr int band_columns = 768;

Range band(int index, int size) { return {index * band_rows, std::min(size, (index + 1) * band_rows)}; }

template <class Real>
Panels<Real> make_panels(Buffer& storage, int size, int count, int negatives) {
  constexpr int width = panel_bytes / sizeof(Real);
  const std::ptrdiff_t stride = (count | 1) * width;  // odd, or the panels would share their cache sets
  return {storage.reserve<Real>(stride * pieces(size, width)), stride, count, negatives};
}

template <class Real>
void add_panels(UpdateKernel<Real> update, Panels<Real> panels, double factor, MatrixXd& sum,
                const Context& context) {
  const auto size = static_cast<int>(sum.rows());
  std::vector<std::pair<Range, Range>> tiles;
  for (int index = pieces(size, band_rows) - 1; index >= 0; --index) {
    const Range rows = band(index, size);
    for (int j = 0; j < rows.end; j += band_columns)
      tiles.push_back({rows, {j, std::min(rows.end, j + band_columns)}});
  }
  context.for_each(static_cast<int>(tiles.size()), [&](int index) {
    update(panels, tiles[index].first, tiles[index].second, factor, writable_columns_of(sum));
  });
}

/// Returns how many there are.
int move_negatives_first(std::vector<int>& order, const VectorXd& weights) {
  const auto end = std::stable_partition(order.begin(), order.end(), [&](int k) { return weights(k) < 0; });
  return static_cast<int>(end - order.begin());
}

/// Adds the examples listed in `order`, with their weights measured in `unit`.
template <class Real>
void add_examples(const RankKernels<Real>& kernels, Buffer& storage, const ExampleBlock& block,
                  const VectorXd& weights, std::vector<int> order, double unit, MatrixXd& sum,
                  const Context& context) {
  if (order.empty()) return;
  const int negatives = move_negatives_first(order, weights);
  std::vector<double> scale;
  scale.reserve(order.size());
  for (const int k : order) scale.push_back(std::sqrt(std::abs(weights(k)) / unit));
  const auto size = static_cast<int>(sum.rows());
  const Panels<Real> panels = make_panels<Real>(storage, size, static_cast<int>(order.size()), negatives);

  context.for_each(pieces(size, band_rows), [&](int index) {
    if (const auto* floats = std::get_if<Rows<const float>>(&block.inputs)) {
      kernels.pack_floats(*floats, order.data(), scale.data(), band(index, size), panels);
    } else {
      kernels.pack_doubles(std::get<Rows<const double>>(block.inputs), order.data(), scale.data(),
                           band(index, size), panels);
    }
  });
  add_panels(kernels.update, panels, unit, sum, context);
}

/// The same with sqrt(|w| / unit) xi rounded to integers, for as small a unit as the 32-bit sums allow.
void add_in_fixed_point(Buffer& storage, Rows<const float> inputs, const VectorXd& weights,
                        std::vector<int> order, double usual, MatrixXd& sum, const Context& context) {
  int negatives = move_negatives_first(order, weights);
  Eigen::ArrayXd sizes = weights(order).cwiseAbs() / usual;  // so that no unit can underflow
  const auto fill_pair = [&](int place) {                    // with an example of no weight
    order.insert(order.begin() + place, order.front());
    sizes = (Eigen::ArrayXd(sizes.size() + 1) << sizes.head(place), 0, sizes.tail(sizes.size() - place))
                .finished();
  };
  if (negatives % 2 == 1) fill_pair(negatives++);
  if (order.size() % 2 == 1) fill_pair(static_cast<int>(order.size()));
  const int size = inputs.length;
  const auto panels = make_panels<Pair>(storage, size, static_cast<int>(order.size()) / 2, negatives / 2);

  const FixedPointKernels& kernels = context.kernels().rank_int16;
  // A first guess: on the teacher's axes, the weighted mean of xi^2 can be a few times 1.
  double unit = 4 * sizes.sum() / max_fixed_point_energy;
  Eigen::ArrayXf scale;
  for (Eigen::ArrayXf energies(pieces(size, band_rows));;) {
    scale = (sizes / unit).sqrt().cast<float>();
    context.for_each(static_cast<int>(energies.size()), [&](int index) {
      energies(index) = kernels.pack(inputs, order.data(), scale.data(), band(index, size), panels);
    });
    if (energies.maxCoeff() <= max_fixed_point_energy) break;
    unit *= 1.01 * energies.maxCoeff() / max_fixed_point_energy;
  }
  add_panels(kernels.update, panels, usual * unit, sum, context);
  // Sheppard's correction: rounding adds 1/12 to the mean of a square, unless it mostly gives zero.
  const Index net_rounded = (scale > 0.3F).count() - 2 * (scale.head(negatives) > 0.3F).count();
  sum.diagonal().array() -= usual * unit * static_cast<double>(net_rounded) / 12;
}

}  // namespace

double usual_magnitude(const VectorXd& weights) {
  std::vector<double> sizes;
  for (const double weight : weights) {
    if (weight != 0) sizes.push_back(std::abs(weight));
  }
  if (sizes.empty()) return 1;
  const auto quartile = sizes.begin() + std::ssize(sizes) / 4;
  std::ranges::nth_element(sizes, quartile);
  return *quartile;
}

Eigen::Array2d RankUpdater::add(const ExampleBlock& block, const VectorXd& weights, Precision precision,
                                MatrixXd& sum, const Context& context) {
  const bool reduced = precision != Precision::float64;
  const double unit = reduced ? usual_magnitude(weights) : 1;
  std::vector<int> usual;
  std::vector<int> precise;
  for (int k = 0; k < weights.size(); ++k) {
    if (weights(k) == 0) continue;
    // Far below the unit, products would be subnormal floats, which are very slow.
    const double ratio = std::abs(weights(k)) / unit;
    (reduced && ratio < 0x1p12 && ratio > 0x1p-60 ? usual : precise).push_back(k);
  }
  Eigen::Array2d rounded_weights(-weights(usual).cwiseMin(0).sum(), weights(usual).cwiseMax(0).sum());
  // Integers round every example by the same amount, which the mean weight sets.
  const auto* floats = std::get_if<Rows<const float>>(&block.inputs);
  if (precision == Precision::int16 && floats != nullptr &&
      rounded_weights.sum() < 64 * unit * static_cast<double>(usual.size())) {
    add_in_fixed_point(panels_, *floats, weights, std::move(usual), unit, sum, context);
  } else {
    add_examples(context.kernels().rank_float, panels_, block, weights, std::move(usual), unit, sum, context);
  }
  add_examples(context.kernels().rank_double, panels_, block, weights, std::move(precise), 1, sum, context);
  return rounded_weights;
}

}  // namespace rhochi::sim
