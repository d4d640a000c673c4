// An activation h(x) or a weight F(x) or F(x, y), from a formula or from a callable.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace rhochi {

/// Cheap to copy. It may be called from several threads at once, so a callable must allow that.
class Function {
 public:
  /// Fills `out`. `y` is as long as `x`, or empty, which stands for zeros.
  using Batch =
      std::function<void(std::span<const double> x, std::span<const double> y, std::span<double> out)>;

  struct Definition;

  Function() = default;
  explicit Function(Definition definition);

  template <std::invocable<double> Callable>
  requires(!std::same_as<Callable, Function>) Function(Callable f, std::vector<double> break_points = {})
      : Function(pointwise([f = std::move(f)](double x, double /*y*/) { return f(x); }, false,
                           std::move(break_points))) {}

  template <std::invocable<double, double> Callable>
  requires(!std::invocable<Callable, double>) Function(Callable f, std::vector<double> break_points = {})
      : Function(pointwise(std::move(f), true, std::move(break_points))) {}

  double operator()(double x, double y = 0) const;
  /// Much faster than one call a point. `out` must not overlap the arguments.
  void evaluate(std::span<const double> x, std::span<double> out) const { evaluate(x, {}, out); }
  void evaluate(std::span<const double> x, std::span<const double> y, std::span<double> out) const;

  [[nodiscard]] bool empty() const { return definition_ == nullptr; }
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] bool uses_field() const;
  [[nodiscard]] const Definition& definition() const { return *definition_; }

 private:
  static Function pointwise(std::function<double(double, double)> f, bool uses_field,
                            std::vector<double> break_points);

  std::shared_ptr<const Definition> definition_;
};

/// A subexpression whose passing through certain levels marks a feature of the whole formula.
/// A formula lists its guards innermost first.
struct Guard {
  enum class Kind {
    kink_or_jump,  ///< at zero: the argument of step, sign or abs, or the two sides' difference
    pole,          ///< at zero: a divisor, or the argument of log, sqrt or a fractional power
    integer_jump,  ///< at every multiple of one half: the argument of floor, ceil or round
    fast_change,   ///< smooth, but it varies where this is of order one: the argument of exp, tanh, erf
  };
  Function argument;
  Kind kind;
};

struct Function::Definition {
  Batch batch;
  std::string text = "<callable>";              ///< the formula, for messages and records
  bool uses_field = false;                      ///< whether y matters
  std::vector<double> break_points = {};        ///< declared kinks and jumps: in x, and in y if y matters
  std::vector<double> field_break_points = {};  ///< further ones, in y alone
  std::vector<Guard> guards = {};               ///< a formula's own account of where it can be rough
  /// Lines that point at the part of a formula that is not a number at (x, y). May be empty.
  std::function<std::string(double x, double y)> point_at_nan = {};
};

}  // namespace rhochi
