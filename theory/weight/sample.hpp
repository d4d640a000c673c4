// A channel weighed by F (docs/derivation.md, section 3): a quadrature rule for the only averages that the
// saddle point needs, <f(F)> and <f(F) E>. It knows neither h nor the formula of F.
#pragma once

#include <functional>
#include <memory>

#include "theory/channel/channel.hpp"
#include "theory/numerics/pieces.hpp"

namespace rhochi::detail {

class InputSpectrum;

/// As a Mode's block: all of them, when rho is not that of a sector.
inline constexpr int every_block = -1;

/// F on a channel.
struct Weighing {
  Column weight;              ///< at each node
  ValueSet values;            ///< all that F reaches, whether or not a node is there
  double break_rounding = 0;  ///< the relative error that the places of its breaks cause
  bool is_optimal = false;    ///< then t is e at the threshold, also where no node is
  /// If F is made from the channel: what other estimates of that make of it, so that its noise counts too.
  std::function<Column(const Nodes&)> reweigh = {};
};

struct Sample {
  Nodes nodes;  ///< those of a panel on which F is constant are joined, as are points of equal F
  Column weight = {};
  ValueSet values = {};
  double median = 0;  ///< of F
  double scale = 1;   ///< of |F|: its geometric mean, which a pole cannot spoil
  double spread = 1;  ///< likewise, of |F - median|
  /// Of F's usual values; 0 if the median is an atom. It hides a variation of F that is as small.
  double weight_rounding = 0;

  HebbMoments hebb = {};
  std::vector<Column> labelled_mean = {};  ///< mass times tau m, along each axis of the last block
  Column labelled_square = {};             ///< mass times tau^2
  Floors floors = {};
  bool resolves_edges = true;  ///< whether the nodes close in on the points where F is extreme
  bool depends_on_load = false;
  bool is_optimal = false;
  std::shared_ptr<const InputSpectrum> inputs = {};  ///< null if they are isotropic, or whitened
  /// From a randomised rule: samples that differ from this one as much as it does from the truth.
  std::vector<Sample> replicas = {};

  [[nodiscard]] std::size_t size() const { return weight.size(); }
  /// <|F - median|>
  [[nodiscard]] double mean_deviation() const;
  /// For `every_block` the last, whose E can be the largest.
  [[nodiscard]] const Block& block(Mode mode) const {
    return mode.block == every_block ? nodes.blocks.back() : nodes.blocks[mode.block];
  }
};

/// The mode's block, or all that are not empty.
std::vector<int> blocks_of(const Nodes& nodes, Mode mode);

Sample make_sample(const Channel& channel, Weighing weighing,
                   std::shared_ptr<const InputSpectrum> inputs = {});

}  // namespace rhochi::detail
