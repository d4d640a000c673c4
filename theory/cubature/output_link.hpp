// Any teacher's output as one function of orthonormal fields.
#pragma once

#include <span>
#include <vector>

#include "theory/model/model.hpp"

namespace rhochi::detail {

/// The output before any sign or label, as a function of z, with the guards of its formula. K <= 8.
Link output_link(const Model& model);

/// x -> link(shift + M x), with its guards. M is given row by row, one for each of the link's fields.
Link mixed(const Link& link, const std::vector<double>& matrix, const std::vector<double>& shift = {});

/// shift + M x for `count` points x, in the layout of Link::Batch.
std::vector<double> mixed_fields(std::span<const double> matrix, std::span<const double> fields,
                                 std::size_t count, std::span<const double> shift = {});

/// s -> link(origin + s direction), with its guards.
Function along_line(const Link& link, const std::vector<double>& origin,
                    const std::vector<double>& direction);

/// `fields` has the layout of Link::Batch.
std::vector<double> link_values(const Link& link, std::span<const double> fields, int dimension);

/// The fields of one point in that layout.
std::vector<double> point_of(std::span<const double> fields, int dimension, std::size_t index);

/// For an `output_link` that is NaN or infinite at this point: throws InputError, which names its fields y.
[[noreturn]] void fail_on_output(const Link& link, std::span<const double> point);

}  // namespace rhochi::detail
