// The parts of a gnuplot script that show the series and their names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compare/figures/figure.hpp"

namespace rhochi::compare {

/// A string literal in which gnuplot runs and expands nothing.
std::string gnuplot_literal(std::string_view text);

std::string style_commands();
std::string plot_command(const Panel& panel, std::string_view legend_entries = "");

/// One legend for all panels, as clauses to add to a plot command.
struct Legend {
  std::string entries;
  std::size_t rows = 0;
};
Legend make_legend(const Figure& figure);

std::vector<std::string> wrap_title(std::string_view title);

}  // namespace rhochi::compare
