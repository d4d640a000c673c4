#include "simulation/first_stage/weighted_sum.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace rhochi::sim {
namespace {

// A band of panels stays in the level-2 cache while the columns stream past it.
constexpr int band_rows = 192;
constexpr int band_columns = 768;

template <class Real>
Panels<Real> make_panels(Buffer& storage, int size, int count, int negatives) {
  constexpr int width = panel_bytes / sizeof(Real);
  const std::ptrdiff_t stride = (count | 1) * width;  // odd, or the panels would share their cache sets
  return {storage.reserve<Real>(stride * pieces(size, width)), stride, count, negatives};
}

/// Adds the examples listed in `order`, with their weights measured in `unit`.
template <class Real>
void add_examples(const RankKernels<Real>& kernels, Buffer& storage, const ExampleBlock& block,
                  const VectorXd& weights, std::vector<int> order, double unit, MatrixXd& sum,
                  const Context& context) {
  if (order.empty()) return;
  const auto negatives =
      std::stable_partition(order.begin(), order.end(), [&](int k) { return weights(k) < 0; });
  std::vector<double> scale;
  scale.reserve(order.size());
  for (const int k : order) scale.push_back(std::sqrt(std::abs(weights(k)) / unit));
  const auto size = static_cast<int>(sum.rows());
  const Panels<Real> panels = make_panels<Real>(storage, size, static_cast<int>(order.size()),
                                                static_cast<int>(negatives - order.begin()));
  const int bands = pieces(size, band_rows);
  const auto band = [&](int index) {
    return Range{index * band_rows, std::min(size, (index + 1) * band_rows)};
  };

  context.for_each(bands, [&](int index) {
    if (const auto* floats = std::get_if<Rows<const float>>(&block.inputs)) {
      kernels.pack_floats(*floats, order.data(), scale.data(), band(index), panels);
    } else {
      kernels.pack_doubles(std::get<Rows<const double>>(block.inputs), order.data(), scale.data(),
                           band(index), panels);
    }
  });
  std::vector<std::pair<Range, Range>> tiles;
  for (int index = bands - 1; index >= 0; --index) {
    const Range rows = band(index);
    for (int j = 0; j < rows.end; j += band_columns)
      tiles.push_back({rows, {j, std::min(rows.end, j + band_columns)}});
  }
  context.for_each(static_cast<int>(tiles.size()), [&](int index) {
    kernels.update(panels, tiles[index].first, tiles[index].second, unit, writable_columns_of(sum));
  });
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

void RankUpdater::add(const ExampleBlock& block, const VectorXd& weights, Precision precision, MatrixXd& sum,
                      const Context& context) {
  const double unit = precision == Precision::float32 ? usual_magnitude(weights) : 1;
  std::vector<int> usual;
  std::vector<int> precise;
  for (int k = 0; k < weights.size(); ++k) {
    if (weights(k) == 0) continue;
    // Far below the unit, products would be subnormal floats, which are very slow.
    const double ratio = std::abs(weights(k)) / unit;
    (precision == Precision::float32 && ratio < 0x1p12 && ratio > 0x1p-60 ? usual : precise).push_back(k);
  }
  add_examples(context.kernels().rank_float, panels_, block, weights, std::move(usual), unit, sum, context);
  add_examples(context.kernels().rank_double, panels_, block, weights, std::move(precise), 1, sum, context);
}

}  // namespace rhochi::sim
