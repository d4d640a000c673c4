// A teacher's output as any function tau = f(y1, ..., yK) of its fields, from a formula or from a callable.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "theory/model/function.hpp"

namespace rhochi {
namespace detail {

struct Interval;
/// In a link's bounds this stands for infinity, so that they can be multiplied by 0.
inline constexpr double no_bound = 1e300;

}  // namespace detail

/// Cheap to copy. It may be called from several threads at once, so a callable must allow that.
class Link {
 public:
  /// Fills `out`. With n = out.size(), field k of point i is fields[k * n + i].
  using Batch = std::function<void(std::span<const double> fields, std::span<double> out)>;

  struct Definition;

  Link() = default;
  explicit Link(Definition definition);

  /// `f` is given the K fields of one point.
  template <std::invocable<std::span<const double>> Callable>
  requires(!std::same_as<Callable, Link>) Link(Callable f) : Link(pointwise(std::move(f))) {}

  double operator()(std::span<const double> fields) const;
  /// Much faster than one call a point. The layout is that of `Batch`.
  void evaluate(std::span<const double> fields, std::span<double> out) const;

  [[nodiscard]] bool empty() const { return definition_ == nullptr; }
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] const Definition& definition() const { return *definition_; }

 private:
  static Link pointwise(std::function<double(std::span<const double>)> f);

  std::shared_ptr<const Definition> definition_;
};

/// As `Guard`, for a link.
struct LinkGuard {
  Link argument;
  Guard::Kind kind;
};

struct Link::Definition {
  Batch batch;
  std::string text = "<callable>";     ///< the formula, for messages and records
  int least_fields = 0;                ///< the highest field that a formula names
  bool is_formula = false;             ///< then `guards` lists all the places where it can be rough
  std::vector<LinkGuard> guards = {};  ///< innermost first
  /// Lines that point at the part of a formula that is not a number at these fields. May be empty.
  std::function<std::string(std::span<const double> fields)> point_at_nan = {};
  /// A formula's account of all that it can reach while each field stays in an interval.
  std::function<detail::Interval(std::span<const detail::Interval> box)> bounds = {};
  /// Its subexpressions that could hide a narrow feature, innermost first, each with its `bounds`.
  std::function<std::vector<Link>()> parts = {};
};

}  // namespace rhochi
