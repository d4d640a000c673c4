// A quadrature rule for the only averages that the saddle point needs: <f(F)> and <f(F) (u^2 - 1)>.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "theory/law/law.hpp"
#include "theory/model/model.hpp"
#include "theory/numerics/pieces.hpp"

namespace rhochi::detail {

/// Indexed by Sector.
struct PerSector : std::array<double, 2> {
  double& operator()(Sector sector) { return (*this)[static_cast<int>(sector)]; }
  double operator()(Sector sector) const { return (*this)[static_cast<int>(sector)]; }
};

struct SampleNode {
  double weight = 0;  ///< F
  double mass = 0;
  PerSector excess = {};       ///< mass (u^2 - 1)
  PerSector excess_size = {};  ///< of the terms that cancel in `excess`
};

SampleNode make_node(double weight, const Moments& moments, int hidden_units);

struct Sample {
  std::vector<SampleNode> nodes = {};
  std::size_t panel_nodes = 0;  ///< so many come first, as the Gauss nodes of panels; the rest are points
  ValueSet values = {};         ///< all that F reaches, whether or not a node is there
  double median = 0;            ///< of F
  double scale = 1;             ///< of |F|: its geometric mean, which a pole cannot spoil
  double spread = 1;            ///< likewise, of |F - median|

  double noise = 0;            ///< a signal below this share of its size is not told from zero
  double error_floor = 0;      ///< a relative error that comparing two levels may not show
  double signal_floor = 0;     ///< the same for a signal, as a share of its size
  bool resolves_edges = true;  ///< whether the nodes close in on the points where F is extreme

  /// A running Hebb field also lies along the Hebb vector's noise. F couples those directions to the mean
  /// teacher, so the mean sector has no equation of its own.
  bool mean_sector_is_coupled = false;

  double hebb_signal = 0;    ///< <tau ybar>
  double output_square = 0;  ///< <tau^2>
};

inline constexpr std::string_view coupled_mean_sector =
    "The running Hebb field couples the mean sector to the Hebb vector's own noise, which the theory does "
    "not cover";

class SampleBuilder {
 public:
  explicit SampleBuilder(int hidden_units) : hidden_units_(hidden_units) {}

  void add_point(double weight, const Moments& moments);
  /// A panel on which F is constant becomes a point.
  void add_panel(const PanelValues& weight, const std::array<Moments, panel_order>& moments);
  /// The density of `law`, with its panels split at `edges`. `weigh` gives F at the nodes of each part.
  void add_density(const Law& law, const std::vector<double>& edges,
                   const std::function<PanelValues(const PanelValues&)>& weigh);

  /// Normalises, and keeps F within the values that it can reach.
  Sample finish(ValueSet values);
  /// The same with F = 1/v - 1, v = <u^2 | tau>, in place of the weights that were added.
  Sample finish_with_optimal_weight(Sector sector, double noise);

 private:
  Sample normalised();

  int hidden_units_;
  std::vector<SampleNode> panels_;
  std::map<double, Moments> points_;
};

/// 1/v - 1 from a node's mass and excess.
double optimal_weight(const SampleNode& node, Sector sector);

/// F's knots within `range`, and more that close in on the ends of its pieces, where F is extreme or rough.
std::vector<double> graded_edges(const Profile& weight, Interval range, int level);

}  // namespace rhochi::detail
