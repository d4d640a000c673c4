# Draws figure.pdf, figure.svg and figure.png from the tables in this folder: gnuplot figure.gp
if (!exists("stem")) stem = "figure"
width = 243; height = 283  # in points
ink = 1  # scales lines, symbols and ticks
typeface(points) = sprintf("Times New Roman,%g", points*zoom)

set datafile separator comma
set key autotitle columnhead  # the first row names the columns
set datafile missing NaN  # such a row is passed over
gap = 1e308  # gnuplot breaks a line at a value so large
has(name) = strcol(name) ne ""
or_zero(name) = has(name) ? column(name) : 0  # one trial has no error bar
is(name, value) = has(name) && column(name) == value
squared(value) = value*abs(value)
within(value, low, high) = value < low ? low : value > high ? high : value

set encoding utf8
set clip two
set errorbars 0.6*ink
set pointintervalbox 0.001  # no white disc behind a point, which would hide its error bar

do for [kind in "pdf svg png"] {
  if (kind eq "pdf") {
    zoom = 1; symbol = 0.42*ink; unit = ink; set style fill solid border
    set terminal pdfcairo size width/72., height/72. font typeface(9) fontscale 0.75 lw 1.3*ink dl 1.5
  }
  if (kind eq "svg") {
    zoom = 2; symbol = 0.5*ink; unit = 0.72*ink; set style fill solid noborder
    set terminal svg size 2*width, 2*height font typeface(9) lw 1.3*ink dl 0.9 background "white"
  }
  if (kind eq "png") {
    zoom = 1; symbol = 2.5*ink; unit = ink; set style fill solid border
    set terminal pngcairo size 6*width, 6*height font typeface(9) fontscale 4.5 lw 3.9*ink dl 2.2
  }
  set output stem.".".kind
  set style line 1 lc rgb "#000000" pt 7 ps 1*symbol
  set style line 2 lc rgb "#0072B2" pt 6 ps 1.15*symbol
  set style line 3 lc rgb "#D55E00" pt 7 ps 0.8*symbol
  set style line 4 lc rgb "#009E73" pt 8 ps 1.25*symbol
  set style line 5 lc rgb "#CC79A7" pt 13 ps 1.1*symbol
  set style line 6 lc rgb "#E69F00" pt 4 ps 1*symbol
  set style line 7 lc rgb "#56B4E9" pt 11 ps 1.15*symbol
  set style line 8 lc rgb "#882255" pt 14 ps 1.15*symbol
  set style line 9 lc rgb "#555555" pt 2 ps 1*symbol
  set palette defined (0 "#edf8b1", 1 "#c7e9b4", 2 "#7fcdbb", 3 "#41b6c4", 4 "#1d91c0", 5 "#225ea8")
  set multiplot
  set border 15 front lw 0.8; unset key; unset colorbox; set xtics; set ytics
  set tics front font "".typeface(9) scale 0.7*unit, 0.35*unit
  set xtics offset 0, 0.25; set ytics offset 0.40, 0

  # panel 1
  set lmargin at screen 0.1746; set rmargin at screen 0.9671
  set bmargin at screen 0.5339; set tmargin at screen 0.9297
  unset logscale x; set xrange [0:31.2]
  set xtics ("" 0, "" 5, "" 10, "" 15, "" 20, "" 25, "" 30)
  unset logscale y; set yrange [-0.03:1.03]
  set ytics ("0" 0, "0.2" 0.2, "0.4" 0.4, "0.6" 0.6, "0.8" 0.8, "1" 1)
  set label "{/:Italic ρ}" at screen 0.0296, screen 0.7318 center rotate front font typeface(10)
  plot "points.csv" using (or_zero("alpha")):(is("N", 20) ? (has("alpha") && has("rho") ? or_zero("rho") : NaN) : NaN):(or_zero("rho") - or_zero("rho_se")):(or_zero("rho") + or_zero("rho_se")) with yerrorbars ls 2 notitle
  unset label; unset arrow; unset object

  # panel 2
  set lmargin at screen 0.1746; set rmargin at screen 0.9671
  set bmargin at screen 0.1032; set tmargin at screen 0.4989
  unset logscale x; set xrange [0:31.2]
  set xtics ("0" 0, "5" 5, "10" 10, "15" 15, "20" 20, "25" 25, "30" 30)
  unset logscale y; set yrange [0:0.026617343958201]
  set ytics ("0" 0, "0.005" 0.005, "0.01" 0.01, "0.015" 0.015, "0.02" 0.02, "0.025" 0.025)
  set label "{/:Italic ε}_g" at screen 0.0296, screen 0.3011 center rotate front font typeface(10)
  set label "{/:Italic α}" at screen 0.5708, screen 0.0286 center front font typeface(10)
  plot "points.csv" using (or_zero("alpha_total")):(is("N", 20) ? (has("alpha_total") && has("eps_g") ? or_zero("eps_g") : NaN) : NaN):(or_zero("eps_g") - or_zero("eps_g_se")):(or_zero("eps_g") + or_zero("eps_g_se")) with yerrorbars ls 2 notitle
  unset label; unset arrow; unset object

  unset logscale; unset xtics; unset ytics; set xrange [0:1]; set yrange [0:1]

  # legend
  set lmargin at screen 0.0000; set rmargin at screen 1.0000
  set bmargin at screen 0.0000; set tmargin at screen 1.0000
  unset border; set key Left reverse samplen 2*unit
  set label "{/:Italic N}⁠ = 20" at screen 0.5620, screen 0.9666 left front font typeface(9)
  plot NaN notitle, \
    keyentry with points ls 2 title " " at screen 0.5620, screen 0.9666
  unset label; unset object
  unset multiplot; unset output
}
