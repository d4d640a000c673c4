// What the theory asks of a teacher: where its label can fall, and channels at rising levels of accuracy.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "theory/channel/channel.hpp"
#include "theory/numerics/pieces.hpp"

namespace rhochi::detail {

struct Outputs {
  ValueSet values;                   ///< all that tau can reach, however rarely
  Domain domain;                     ///< where it does fall
  std::optional<Domain> field = {};  ///< of the Hebb field, in classification
  double variation = 1;     ///< a bound on the probability that the noiseless label is not its usual one
  std::string remark = {};  ///< if the label all but never changes: a sentence on why
  bool is_count = false;    ///< only the whole numbers among `values` occur
};

/// All that a teacher is told of F.
struct Request {
  enum class Need {
    gentle_averages,  ///< F is smooth, and varies no faster than tau's law does
    smooth_averages,  ///< F has no break, and no slope as steep as one
    rough_averages,
    conditional_excess,  ///< F is made from E(tau), so that must be right at each node
    excess_table,        ///< the same, on panels of tau or of the field from which it can be interpolated
  };
  Need need = Need::rough_averages;
  bool whole_law = false;  ///< F's own density is wanted too, as by the spectrum
  bool uses_field = false;
  bool takes_cell_nodes = false;  ///< in place of an excess table's panels
  bool is_smoothed = false;       ///< an excess table serves for smooth averages alone
  /// The values of tau at which panels must end, ascending.
  std::function<std::vector<double>(int level)> output_breaks = [](int /*level*/) {
    return std::vector<double>();
  };
  /// The same for the Hebb field at one label. Labels that are given the same list, by address, may share
  /// their nodes. Null if the label must have its own, and needs no breaks.
  std::function<const std::vector<double>*(double label, int level)> field_breaks =
      [](double /*label*/, int /*level*/) { return nullptr; };
  /// Those of the output's breaks where F jumps, kinks, is as steep as that, or is extreme.
  std::vector<double> rough_outputs = {};
  bool is_continuous = false;  ///< F jumps at none of them
};

/// One way to compute a teacher's channel.
struct Method {
  int levels = 0;
  /// Null if the method fails at this level, which is then left out. delta = P/N may be infinite.
  std::function<std::optional<Channel>(int level, double delta)> channel;
  /// The default tolerance of a result that has come as far as this level.
  std::function<double(int level)> tolerance;
  /// The error falls only as a power of the resolution, which grows by the same factor at each level.
  bool converges_slowly = false;
  /// Of a rule that can choose its size: the next new level should have an error so many times smaller.
  std::function<void(double shortfall)> aim = {};
};

struct Teacher {
  Outputs outputs;
  /// In the order in which they are tried.
  std::function<std::vector<Method>(const Request&)> methods;
  /// A vector of one copy of a block, in the teacher's K orthonormal fields. With a single block it is
  /// itself.
  std::function<std::vector<double>(int block, int copy, std::span<const double> vector)> embed =
      [](int /*block*/, int /*copy*/, std::span<const double> vector) {
        return std::vector<double>(vector.begin(), vector.end());
      };
};

}  // namespace rhochi::detail
