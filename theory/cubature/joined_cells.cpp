// Each node adds its own noise to <e^2>, and so lowers the optimal F's threshold. Cells are therefore as wide
// as a cubic in tau fits E, and narrow only towards its singular points.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/cubature/cells.hpp"

namespace rhochi::detail {
namespace {

/// A loss is noise within so many standard deviations of a chi-square variable. Hundreds of pairs are tested,
/// and one that fails by chance keeps its noise for good.
constexpr double loss_clearance = 12;
/// alpha_c has the square of the fit's error, but rho and the later onsets have that error itself. So cells
/// stay narrower than alpha_c alone would need.
constexpr double heaviest_cell = 0.1;
constexpr double least_noise_share = 0.3;  // of the two cells', that joining them is taken to remove
constexpr double negligible_loss = 1e-11;

/// The mean of each feature of E over a cell.
std::vector<double> levels_of(const Cell& cell, const Symmetry& symmetry) {
  std::vector<double> levels(symmetry.quadratic);
  const double mass = cell.mass_moments()[0] * cell.replicas();
  for (std::size_t r = 0; r < cell.replicas(); ++r) {
    for (std::size_t f = 0; f < levels.size(); ++f) levels[f] += cell.feature(r, f)[0] / mass;
  }
  return levels;
}

/// A cell's part of <tr (E - levels)^2>, and what the replicas' scatter adds to that.
struct Fit {
  double square = 0;
  double noise = 0;
};

Fit fit_of(const Cell& cell, const Symmetry& symmetry, const std::vector<double>& levels) {
  const CellBasis basis(cell);
  const std::size_t count = cell.replicas();
  Fit fit;
  for (std::size_t f = 0; f < symmetry.quadratic; ++f) {
    const Feature& feature = symmetry.features[f];
    const double entries = feature.size() * (feature[0].first == feature[0].second ? 1.0 : 2.0);
    CellValues sum{};
    double squares = 0;
    for (std::size_t r = 0; r < count; ++r) {
      CellValues centred = cell.feature(r, f);
      for (int n = 0; n < cell_order; ++n) centred[n] -= levels[f] * cell.mass(r)[n];
      const CellValues own = basis.coefficients(centred);
      for (int n = 0; n < cell_order; ++n) sum[n] += own[n], squares += own[n] * own[n];
    }
    const double square = std::inner_product(sum.begin(), sum.end(), sum.begin(), 0.0) / (count * count);
    fit.square += entries * square;
    fit.noise += entries * (squares / count - square) / (count - 1);
  }
  return fit;
}

/// Adds a cell's sums, rewritten in the u of the whole.
void add_part(Cell& whole, const Cell& part) {
  const double slope = part.span.width() / whole.span.width();
  const double shift = 2 * (part.span.lower - whole.span.lower) / whole.span.width() + slope - 1;
  constexpr int powers = 2 * cell_order;
  std::array<std::array<double, powers>, powers> binomial{};  // of (shift + slope u)^n
  binomial[0][0] = 1;
  for (int n = 1; n < powers; ++n) {
    for (int k = 0; k <= n; ++k)
      binomial[n][k] = shift * binomial[n - 1][k] + (k > 0 ? slope * binomial[n - 1][k - 1] : 0);
  }
  for (std::size_t i = 0; i < part.sums.size(); ++i) {
    const std::size_t higher = i % (part.features + 2) == 1 ? 1 : 0;  // the mass from u^4 on
    for (std::size_t n = 0; n < cell_order; ++n) {
      const std::size_t power = n + higher * cell_order;
      for (std::size_t k = 0; k <= power; ++k)
        whole.sums[i][n] += binomial[power][k] * part.sums[i - higher + k / cell_order][k % cell_order];
    }
  }
}

Cell union_of(const Cell& lower, const Cell& upper) {
  Cell whole{{lower.span.lower, upper.span.upper},
             {lower.reached.lower, upper.reached.upper},
             false,
             lower.features,
             std::vector<CellValues>(lower.sums.size())};
  add_part(whole, lower);
  add_part(whole, upper);
  return whole;
}

/// What joining two cells loses of <tr E^2>, less their noise. Null if it is more than chance.
std::optional<double> loss_of_joining(const Cell& whole, const Cell& lower, const Cell& upper,
                                      const Symmetry& symmetry) {
  if (whole.mass_moments()[0] > heaviest_cell) return std::nullopt;
  const std::vector<double> levels = levels_of(whole, symmetry);
  const Fit below = fit_of(lower, symmetry, levels);
  const Fit above = fit_of(upper, symmetry, levels);
  const Fit joined = fit_of(whole, symmetry, levels);
  const double noise = below.noise + above.noise;
  const double loss = below.square + above.square - joined.square;
  const double by_chance = std::max(noise - joined.noise, least_noise_share * noise);
  const double deviation = by_chance * std::sqrt(2.0 / (cell_order * symmetry.quadratic));
  if (loss > by_chance + loss_clearance * deviation + negligible_loss) return std::nullopt;
  return loss - (noise - joined.noise);
}

}  // namespace

JoinedCells joined_cells(std::vector<Cell> cells, const Symmetry& symmetry, double singular) {
  // That of each cell's last joining, which is the largest. The earlier ones drown in the noise of narrow
  // cells.
  std::vector<double> losses(cells.size());
  // Pair by pair, so that neighbours stay alike in size.
  for (std::size_t before = 0; before != cells.size();) {
    before = cells.size();
    std::vector<Cell> fewer;
    for (std::size_t i = 0; i < before; ++i) {
      if (i + 1 < before && !cells[i].is_atom && !cells[i + 1].is_atom &&
          !Interval{cells[i].span.upper, cells[i + 1].span.lower}.contains(singular)) {
        Cell whole = union_of(cells[i], cells[i + 1]);
        if (const std::optional<double> lost = loss_of_joining(whole, cells[i], cells[i + 1], symmetry)) {
          cells[++i] = std::move(whole);
          losses[i] = *lost;
        }
      }
      losses[fewer.size()] = losses[i];
      fewer.push_back(std::move(cells[i]));
    }
    cells = std::move(fewer);
  }
  const double loss = std::max(std::accumulate(losses.begin(), losses.begin() + cells.size(), 0.0), 0.0);
  double square = 0;
  for (const Cell& cell : cells)
    square += fit_of(cell, symmetry, std::vector<double>(symmetry.quadratic)).square;
  return {std::move(cells), square > 0 ? loss / square : 0};
}

}  // namespace rhochi::detail
