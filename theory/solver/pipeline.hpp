// teacher -> Channel -> weigh by F -> Sample, at rising levels of accuracy.
#pragma once

#include <map>
#include <memory>

#include "theory/model/model.hpp"
#include "theory/solver/input_spectrum.hpp"
#include "theory/threshold.hpp"
#include "theory/weight/weight.hpp"

namespace rhochi::detail {

/// What the samples must be good for: a few averages, or F's whole law as the spectrum needs it.
enum class Use { averages, whole_law };

class Pipeline {
 public:
  Pipeline(const Teacher& teacher, std::unique_ptr<Weight> weight, Use use = Use::averages,
           std::shared_ptr<const InputSpectrum> inputs = {});

  /// The levels of each method in turn. It falls when one fails, so ask for samples in rising order.
  [[nodiscard]] int levels() const { return static_cast<int>(steps_.size()); }
  [[nodiscard]] bool converges_slowly() const { return methods_.back().converges_slowly; }
  [[nodiscard]] const Outputs& outputs() const { return outputs_; }
  [[nodiscard]] const InputSpectrum* inputs() const { return inputs_.get(); }
  /// As Teacher::embed.
  [[nodiscard]] std::vector<double> embed(int block, int copy, std::span<const double> vector) const {
    return embed_(block, copy, vector);
  }

  /// For a result that has come as far as this level, whose sample has been made.
  [[nodiscard]] double default_tolerance(int level) const;

  /// delta = P/N may be infinite. The reference to a finite load's sample lasts until the next call.
  const Sample& sample(int level, double delta = HUGE_VAL);

  /// The result at this level has an error so many times too large. A next level that is new heeds that.
  void aim(int level, double shortfall);

  /// No F has a transition of this mode below this delta, at any load of a running Hebb field.
  [[nodiscard]] double least_transition(int level, Mode mode);

  /// Has each level from now on keep the `matrix_information` of these blocks, at infinite load.
  void keep_information(Mode mode) { informed_ = mode; }
  [[nodiscard]] double information(int level) const { return steps_[level].information; }

 private:
  struct Step {
    std::size_t method = 0;
    int level = 0;
    std::optional<Sample> limit = {};        ///< at infinite load
    std::map<double, Sample> at_loads = {};  ///< the two sides search the same ones
    double information = 0;
  };

  std::optional<Channel> channel_at(const Step& step, double delta) const;

  Outputs outputs_;
  decltype(Teacher::embed) embed_;
  std::shared_ptr<const InputSpectrum> inputs_;
  std::optional<Mode> informed_;
  std::unique_ptr<Weight> weight_;
  bool is_optimal_ = false;
  std::vector<Method> methods_;
  std::vector<Step> steps_;
};

// The only place where a Model is taken apart. These throw InputError if h or F is not a number where its
// argument can fall.

Pipeline make_pipeline(const Model& model, const TheoryOptions& options = {}, Use use = Use::averages);
/// Of the sector, or else `every_block`.
Mode mode_of(const Model& model);
/// The model's own weight is not looked at.
Function make_optimal_weight(const Model& model);

}  // namespace rhochi::detail
