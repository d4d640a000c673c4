// One pass over a trial's P examples, of which only the teacher's fields are drawn.
#pragma once

#include "simulation/pooled/weight_scale.hpp"
#include "simulation/runtime/tasks.hpp"
#include "simulation/teacher/label_law.hpp"

namespace rhochi::sim {

class ExampleStream {
 public:
  ExampleStream(const Model& model, const Coordinates& coordinates, Side side, const Kernels& kernels);

  [[nodiscard]] std::int64_t size() const { return examples_; }
  [[nodiscard]] Index units() const { return units_; }
  /// One row an example. The weights' sign is turned so that the side is the largest; labels have a unit of
  /// their own, in which their squares cannot overflow.
  [[nodiscard]] Digest draw(std::int64_t first, Index count) const;

 private:
  LabelLaw law_;
  LabelStreams label_streams_;
  Stream fields_;
  std::int64_t examples_;
  Index units_;
  double sign_;
  double label_unit_ = 1;
};

/// All the examples in about sqrt(P) rows. Reports the first half of the task's progress.
Digest digest_of(const ExampleStream& stream, const PoolingAim& aim, Context& context);

/// Bounds on the memory for making that digest and pooling it. The weights decide where between them it lies.
double least_digest_bytes(Index units, double examples);
double most_digest_bytes(Index units, double examples, double gauss_order);

}  // namespace rhochi::sim
