// The Lanczos engine's vectors in the space of the P examples, W = (w_1, w_2, ...), in blocks. They are kept
// as they are and known through their Gram matrix, so that a step reads them from memory only once.
#pragma once

#include <deque>

#include "simulation/runtime/buffer.hpp"
#include "simulation/runtime/random.hpp"
#include "simulation/runtime/tasks.hpp"
#include "theory/model/model.hpp"

namespace rhochi::sim {

/// What a pass learns about its new block w. W includes that block, and Z' is the next pass's Gaussian.
struct PassProducts {
  MatrixXd with_block;   ///< w^T W
  MatrixXd with_fresh;   ///< Z'^T W
  MatrixXd with_fields;  ///< w^T z
};

class ExampleBasis {
 public:
  ExampleBasis(const Model& model, const Coordinates& coordinates, Precision precision,
               const Context& context);

  /// The first block is w = (tau, F z), where z holds the teacher's fields.
  PassProducts start();
  /// Appends w = F z with z = Z + W coefficients^T.
  PassProducts extend(const MatrixXd& coefficients);
  /// Replaces the newest block by W coefficients^T.
  PassProducts replace_newest(const MatrixXd& coefficients);

  /// The weights are held in this unit, so that float32 cannot overflow.
  [[nodiscard]] double weight_unit() const { return weight_unit_; }
  [[nodiscard]] std::int64_t count_weights(double sign) const {
    return (sign * weights_.array() > 0).count();
  }

 private:
  static constexpr int chunk = 512;

  /// The examples of one chunk lie together, column after column.
  struct Block {
    int width;
    Buffer values;
  };

  [[nodiscard]] MatrixXd gaussian(Index block, Index first, Index columns) const;
  /// One chunk of the newest block, and of the fields z behind it if there are any.
  struct Chunk {
    MatrixXd block;
    MatrixXd fields;
  };

  /// Adds W coefficients^T, over as many blocks as there are coefficients, for the examples from `first` on.
  void add_combination(Index first, const MatrixXd& coefficients, MatrixXd& sums) const;
  /// Makes the newest block, and takes its products while each chunk is in the cache.
  PassProducts pass(Index fields, const std::function<Chunk(Index first)>& make);
  void store(Index first, const Chunk& made, MatrixXd& with_basis, MatrixXd& with_fields);
  /// Calls visit(a block's stored chunk, its first column in W) for the blocks within `columns`.
  template <class Visit>
  void for_each_block(Index first, Index columns, const Visit& visit) const;

  const Context& context_;
  Precision precision_;
  Index examples_;
  int units_;
  Stream fresh_;
  VectorXd labels_;
  VectorXd weights_;
  double weight_unit_ = 1;
  std::deque<Block> blocks_;
  Index columns_ = 0;
};

}  // namespace rhochi::sim
