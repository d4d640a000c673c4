#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "compare/figures/figure.hpp"
#include "compare/io/text.hpp"

namespace rhochi::compare {
namespace {

// Lengths are in points. The width is one column of a two-column journal, 3 3/8 inches.
constexpr double page_width = 243;
constexpr double left_margin = 40;
constexpr double right_margin = 10;
constexpr double bottom_margin = 29;
constexpr double panel_gap = 7;
constexpr double text_line = 11;
constexpr std::size_t line_characters = 48;

/// Okabe and Ito's colours, which the colour-blind can tell apart. In grey the symbols do that.
struct Style {
  std::string_view colour;
  int symbol;
  double size;
};
constexpr std::array<Style, 9> styles = {{{"#000000", 7, 1},
                                          {"#0072B2", 6, 1.15},
                                          {"#D55E00", 7, 0.8},
                                          {"#009E73", 8, 1.25},
                                          {"#CC79A7", 13, 1.1},
                                          {"#E69F00", 4, 1},
                                          {"#56B4E9", 11, 1.15},
                                          {"#555555", 2, 1},
                                          {"#882255", 14, 1.15}}};

std::string style_options(const Series& series) {
  const int number = series.style == 0 ? 1 : 2 + (series.style - 1) % static_cast<int>(styles.size() - 1);
  const bool error_bars = !series.error.empty();
  switch (series.mark) {
    case Mark::line:
      return fmt::format("with lines ls {} lw 1.3", number);
    case Mark::dashes:
      return fmt::format("with lines ls {} lw 1.3 dt (8,5)", number);
    case Mark::dots:
      return fmt::format("with lines ls {} lw 1.3 dt (2,4)", number);
    case Mark::points:
      return fmt::format("with {} ls {}", error_bars ? "yerrorbars" : "points", number);
    case Mark::joined_points:
      return fmt::format("with {} ls {} lw 0.7", error_bars ? "yerrorlines" : "linespoints", number);
    case Mark::bars:
      return fmt::format("with boxes ls {} lw 0.4 fill solid 0.35 border", number);
    case Mark::stems:
      return fmt::format("with impulses ls {} lw 1.1", number);
  }
  return "";
}

std::string plot_clause(const Series& series) {
  std::string y = gnuplot_literal(series.y);
  if (series.only_where) {
    y = fmt::format("(column({}) == {} ? column({}) : NaN)", gnuplot_literal(series.only_where->first),
                    series.only_where->second, y);
  }
  if (!series.error.empty()) y += fmt::format(":(or_zero({}))", gnuplot_literal(series.error));
  return fmt::format("{} using {}:{} {} notitle", gnuplot_literal(series.file), gnuplot_literal(series.x), y,
                     style_options(series));
}

/// The characters that a reader sees.
std::size_t visible_length(const Caption& caption) {
  std::string text = caption.text;
  if (!caption.verbatim) {
    for (const auto* markup : {"{/:Italic ", "{", "}", "_", "^"}) text = replace_all(text, markup, "");
  }
  return std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; });
}

std::vector<std::string> wrap_title(std::string_view title) {
  std::vector<std::string> lines;
  if (title.empty()) return lines;
  for (const auto word : split(title, ' ')) {
    if (lines.empty() || visible_length({lines.back() + " " + std::string(word), true}) > line_characters) {
      lines.emplace_back(word);
    } else {
      lines.back().append(" ").append(word);
    }
  }
  return lines;
}

/// Some SVG viewers drop a space beside a change of font, unless a word joiner stands between.
std::string caption_literal(const Caption& caption) {
  return gnuplot_literal(caption.verbatim
                             ? caption.text
                             : replace_all(replace_all(caption.text, " {", " \u2060{"), "} ", "}\u2060 "));
}

struct Legend {
  std::string entries;
  std::size_t rows = 0;
};

Legend make_legend(const Figure& figure) {
  Legend legend;
  std::set<std::string> seen;
  std::size_t longest = 0;
  for (const Panel& panel : figure.panels) {
    for (Series series : panel.series) {
      if (series.title.text.empty() || !seen.insert(series.title.text).second) continue;
      longest = std::max(longest, visible_length(series.title));
      series.error.clear();
      legend.entries +=
          fmt::format(", \\\n    keyentry {} title {}{}", style_options(series),
                      caption_literal(series.title), series.title.verbatim ? " noenhanced" : "");
    }
  }
  const std::size_t columns = std::max<std::size_t>(1, line_characters / (longest + 5));
  legend.rows = (seen.size() + columns - 1) / columns;
  return legend;
}

std::string axis_commands(char name, const Axis& axis) {
  const auto end = [](std::optional<double> value) { return value ? fmt::format("{:.10g}", *value) : "*"; };
  const bool many_decades = axis.logarithmic && axis.from && axis.to && (*axis.to > 2e4 || *axis.from < 5e-4);
  return fmt::format("  unset logscale {0}; set {0}range [{1}:{2}]; {3}set {0}tics {4}; set format {0} {5}\n",
                     name, end(axis.from), end(axis.to),
                     axis.logarithmic ? fmt::format("set logscale {}; ", name) : "",
                     axis.tick_step ? fmt::format("{:.10g}", *axis.tick_step) : "autofreq",
                     many_decades ? "\"10^{%T}\"" : "\"%h\"");
}

/// Margins are shares of the page, so that panels align and every format has the same layout.
std::string frame_commands(double left, double right, double bottom, double top) {
  return fmt::format(
      "  set lmargin at screen {:.4f}; set rmargin at screen {:.4f}\n"
      "  set bmargin at screen {:.4f}; set tmargin at screen {:.4f}\n",
      left, right, bottom, top);
}

std::string plot_command(const Panel& panel, std::string_view legend_entries = "") {
  std::string command;
  for (const Series& series : panel.series) {
    command += (command.empty() ? "  plot " : ", \\\n    ") + plot_clause(series);
  }
  return command.append(legend_entries) + "\n";
}

std::string preamble(double page_height) {
  std::string text = fmt::format(
      R"(# Draws figure.pdf, figure.svg and figure.png from the tables in this folder: gnuplot figure.gp
if (!exists("stem")) stem = "figure"
width = {:g}; height = {:g}  # in points
typeface(points) = sprintf("Times New Roman,%g", points*zoom)
or_zero(name) = strcol(name) eq "" ? 0 : column(name)  # one trial has no error bar

set encoding utf8
set minussign
set datafile separator comma
set datafile missing NaN
set border lw 0.8
set errorbars 0.6
set pointintervalbox 0.001  # no white disc behind a point, which would hide its error bar

do for [kind in "pdf svg png"] {{
  if (kind eq "pdf") {{
    zoom = 1; symbol = 0.42; unit = 1
    set terminal pdfcairo size width/72., height/72. font typeface(9) fontscale 0.75 lw 1.3 dl 1.5
  }}
  if (kind eq "svg") {{
    zoom = 2; symbol = 0.5; unit = 0.72
    set terminal svg size 2*width, 2*height font typeface(9) lw 1.3 dl 0.9 background "white"
  }}
  if (kind eq "png") {{
    zoom = 1; symbol = 2.5; unit = 1
    set terminal pngcairo size 6*width, 6*height font typeface(9) fontscale 4.5 lw 3.9 dl 2.2
  }}
  set output stem.".".kind
)",
      page_width, page_height);
  for (std::size_t i = 0; i < styles.size(); ++i) {
    text += fmt::format("  set style line {} lc rgb \"{}\" pt {} ps {}*symbol\n", i + 1, styles[i].colour,
                        styles[i].symbol, styles[i].size);
  }
  return text +
         "  set multiplot\n"
         "  set tics font \"\".typeface(9) scale 0.7*unit, 0.35*unit\n"
         "  set xtics offset 0, 0.25; set ytics offset 0.4, 0; set mxtics default; set mytics default\n";
}

std::string inset_commands(const Inset& inset, double bottom, double top) {
  const auto across = [](double share) {
    return (left_margin + share * (page_width - left_margin - right_margin)) / page_width;
  };
  const auto up = [&](double share) { return bottom + share * (top - bottom); };
  return "\n  # inset\n  unset arrow; unset label; unset xlabel; set tics font \"\".typeface(7) scale "
         "0.4*unit, 0\n"
         "  set xtics offset 0, 0.5; set ytics offset 0.6, 0\n" +
         frame_commands(across(inset.left), across(inset.right), up(inset.bottom), up(inset.top)) +
         axis_commands('x', inset.x) + axis_commands('y', inset.panel.y) +
         fmt::format(
             "  set label {} at graph 0.5, 0 offset 0, -1.15 center font typeface(7)\n"
             "  set label {} at graph 0, 0.5 offset -2.6*unit, 0 center rotate font typeface(7)\n",
             gnuplot_literal(inset.x.label), gnuplot_literal(inset.panel.y.label)) +
         plot_command(inset.panel);
}

}  // namespace

std::string gnuplot_literal(std::string_view text) {
  std::string literal = "\"";
  // gnuplot's SVG writer passes "&#x" on as an entity, unless a word joiner parts it.
  for (const char c : replace_all(text, "&#x", "&\u2060#x")) {
    if (c >= 0 && c < ' ') {
      literal += ' ';
    } else if (std::string_view("\"'`@\\$#;").find(c) != std::string_view::npos) {
      literal += fmt::format("\\{:03o}", static_cast<int>(c));  // decoded only after commands and macros
    } else {
      literal += c;
    }
  }
  return literal + '"';
}

std::string gnuplot_script(const Figure& figure) {
  const Legend legend = make_legend(figure);
  const auto title = wrap_title(figure.title);
  const auto count = static_cast<double>(figure.panels.size());
  const double panel_height = count == 1 ? 145 : count == 2 ? 112 : 88;
  const double frames_top = bottom_margin + count * (panel_height + panel_gap) - panel_gap;
  const double legend_top =
      frames_top + (figure.markers.empty() ? 5 : 13) + text_line * static_cast<double>(legend.rows);
  const double height = legend_top + 3 + text_line * static_cast<double>(title.size());
  const double centre = (left_margin + page_width - right_margin) / 2 / page_width;

  std::string script = preamble(height) + axis_commands('x', figure.x) + "  set format x \"\"\n";
  for (std::size_t i = 0; i < title.size(); ++i) {
    script += fmt::format("  set label {} at screen 0.5, {:.4f} center noenhanced\n",
                          gnuplot_literal(title[i]), 1 - (7 + text_line * static_cast<double>(i)) / height);
  }
  for (const Marker& marker : figure.markers) {
    script += fmt::format(
        "  set arrow from {0:.10g}, graph 0 to {0:.10g}, graph 1 nohead back lc rgb \"#777777\" lw 0.8 dt "
        "(2,4)\n"
        "  set label {1} at {0:.10g}, graph 1 offset 0, 0.65 center\n",
        marker.x, gnuplot_literal(marker.label));
  }
  script += fmt::format(
      "  set key at screen {:.4f}, {:.4f} center top Left reverse samplen 2*unit spacing unit maxrows {}\n",
      centre, legend_top / height, std::max<std::size_t>(legend.rows, 1));

  for (std::size_t i = 0; i < figure.panels.size(); ++i) {
    const Panel& panel = figure.panels[i];
    const double top = frames_top - static_cast<double>(i) * (panel_height + panel_gap);
    script += fmt::format("\n  # panel {}\n", i + 1) +
              frame_commands(left_margin / page_width, 1 - right_margin / page_width,
                             (top - panel_height) / height, top / height) +
              axis_commands('y', panel.y);
    script += fmt::format("  set label {} at screen 0.028, graph 0.5 center rotate font typeface(10)\n",
                          gnuplot_literal(panel.y.label));
    if (i + 1 == figure.panels.size()) {
      script += axis_commands('x', figure.x) +
                fmt::format("  set label {} at graph 0.5, screen {:.4f} center font typeface(10)\n",
                            gnuplot_literal(figure.x.label), 8 / height);
    }
    script += plot_command(panel, i == 0 ? legend.entries : "") + "  unset label; unset key\n";
  }
  if (figure.inset) {
    script += inset_commands(*figure.inset, (frames_top - panel_height) / height, frames_top / height);
  }
  return script + "  unset multiplot; unset output; unset arrow; unset label\n}\n";
}

}  // namespace rhochi::compare
