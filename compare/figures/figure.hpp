// A figure as data: panels above one another that share their x axis, drawn from columns of CSV tables.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "compare/style.hpp"
#include "compare/table.hpp"

namespace rhochi::compare {

struct Caption {
  std::string text = {};
  bool verbatim = false;  ///< a user's words, as opposed to our own gnuplot markup
  bool operator==(const Caption&) const = default;
};

/// Markup that shows the text as it is written.
std::string markup_of(std::string_view text);

enum class Mark { line, thin_line, hairline, dashes, dots, points, specks, joined_points, bars, stems };

struct Series {
  std::string file;  ///< empty for an entry in the legend alone
  std::string x;
  std::string y;
  std::string error = {};  ///< column of error bars; for bars, of their widths
  Mark mark = Mark::line;
  int style = 0;  ///< 0 is black; the others differ in colour and in symbol
  Caption title = {};
  std::optional<std::pair<std::string, double>> only_where = {};  ///< a column and its value
  std::string only_if_positive = {};                              ///< a column
  int symbol = 0;                        ///< gnuplot's number, in place of the style's own
  std::optional<Mark> legend_mark = {};  ///< if the title also stands for other series
  std::optional<int> legend_style = {};  ///< likewise
  bool sparse = false;  ///< y was computed in some rows only; otherwise a row without it breaks the line
  int dash = 0;         ///< of a line that its mark leaves solid: 1, 2, ... are different patterns
};

/// What an axis shows of the tables' values.
enum class Transform { none, times_units, squared };

struct Axis {
  std::string label = {};
  std::optional<double> from = {};
  std::optional<double> to = {};
  bool logarithmic = false;
  std::optional<double> tick_step = {};
  /// What it shows, as results name it: "alpha", "alpha_c", "rho", "eps_g", "K", a parameter. Styles go by
  /// it.
  std::string quantity = {};
  Transform transform = Transform::none;  ///< set by a style; the ends, markers and notes are as shown
};

/// A value as colour. Each row of the table is a rectangle, from its columns left, right, bottom and top.
/// Nothing is interpolated, and a row without a value stays blank.
struct ColourMap {
  std::string file;
  std::string value;
  Axis scale;
};

/// Small text centred on a place among the data, such as a contour's value.
struct Note {
  double x = 0;
  double y = 0;
  std::string text = {};
};

struct Panel {
  Axis y;
  std::vector<Series> series = {};
  std::optional<ColourMap> map = {};  ///< below the series
  std::vector<Note> notes = {};
};

/// A small plot within a panel. The caller chooses a place that is free of data.
struct Inset {
  Axis x;
  Panel panel;
  double left = 0.5;  ///< shares of the panel's width and height
  double right = 0.96;
  double bottom = 0.2;
  double top = 0.6;
  std::size_t host = 0;  ///< the panel's index
};

/// A vertical line through all panels, named above the first.
struct Marker {
  double x = 0;
  std::string label = {};
  int hidden_units = 0;  ///< if it is not the figure's
};

struct Page {
  double width = single_column;
  double font_size = default_font_size;
  LegendPlace legend = LegendPlace::above;
  bool latex = false;  ///< there is a second version, whose text LaTeX typesets
};

struct Figure {
  std::string title = {};  ///< drawn as it is written, unless `title_is_markup`
  Axis x = {};
  std::vector<Panel> panels = {};
  std::vector<Marker> markers = {};
  std::optional<Inset> inset = {};
  std::map<std::string, Table> tables = {};  ///< by file name
  int hidden_units = 0;                      ///< turns alpha into P/N, in the tables that have no column K
  Page page = {};
  bool title_is_markup = false;
};

/// A script that draws figure.pdf, figure.svg and figure.png from the tables in its folder.
std::string gnuplot_script(const Figure& figure);
/// Likewise for figure-latex.tex and the picture that it includes, figure-latex.pdf.
std::string gnuplot_latex_script(const Figure& figure);

/// Writes the tables and the scripts, and removes an earlier run's pictures.
void save_figure_sources(const Figure& figure, const std::filesystem::path& folder);

/// Also draws. Returns why gnuplot cannot, and then leaves the pictures to save_pictures. Throws ComputeError
/// if there is no room for the figure; an earlier run's pictures then stay.
std::optional<std::string> save_figure(const Figure& figure, const std::filesystem::path& folder);

/// Contents by ending, such as ".pdf", in the place of all earlier pictures. Throws as save_figure does.
void save_pictures(const std::map<std::string, std::string>& pictures, const std::filesystem::path& folder);

/// The files that those two may write beside the sources.
std::set<std::string> picture_names();

}  // namespace rhochi::compare
