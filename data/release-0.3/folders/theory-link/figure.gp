# Draws figure.pdf, figure.svg and figure.png from the tables in this folder: gnuplot figure.gp
if (!exists("stem")) stem = "figure"
width = 243; height = 313  # in points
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
  set label "{/:Italic K} = 2\073 ⁠{/:Italic τ} = {/:Italic y}_{1}^{2}⁠ + ⁠{/:Italic y}_{2}^{2}/2\073 ⁠{/:Italic F} = tanh({/:Italic x})" at screen 0.5000, screen 0.9776 center front font typeface(9)
  set label "{/:Italic α}_c" at screen 0.5276, screen 0.8636 center front font typeface(9)
  set label "{/:Italic α}_{2}" at screen 0.8073, screen 0.8636 center front font typeface(9)

  # panel 1
  set lmargin at screen 0.1561; set rmargin at screen 0.9671
  set bmargin at screen 0.4827; set tmargin at screen 0.8406
  unset logscale x; set xrange [0:6.24]
  set xtics ("" 0, "" 1, "" 2, "" 3, "" 4, "" 5, "" 6)
  unset logscale y; set yrange [-0.019230381346574:0.66024309289904]
  set ytics ("0" 0, "0.1" 0.1, "0.2" 0.2, "0.3" 0.3, "0.4" 0.4, "0.5" 0.5, "0.6" 0.6)
  set label "{/:Italic ρ}" at screen 0.0296, screen 0.6617 center rotate front font typeface(10)
  set arrow from 2.858895586, graph 0 to 2.858895586, graph 1 nohead back lc rgb "#777777" lw 0.8 dt (2,4)
  set arrow from 5.010355031, graph 0 to 5.010355031, graph 1 nohead back lc rgb "#777777" lw 0.8 dt (2,4)
  plot "curve.csv" using (or_zero("alpha")):(has("alpha") && has("rho_1") ? or_zero("rho_1") : gap) with lines ls 2 lw 1.3 notitle, \
    "curve.csv" using (or_zero("alpha")):(has("alpha") && has("rho_2") ? or_zero("rho_2") : gap) with lines ls 3 lw 1.3 notitle, \
    "curve.csv" using (or_zero("alpha")):(has("alpha") && has("rho") ? or_zero("rho") : gap) with lines ls 1 lw 1.3 notitle
  unset label; unset arrow; unset object

  # panel 2
  set lmargin at screen 0.1561; set rmargin at screen 0.9671
  set bmargin at screen 0.0933; set tmargin at screen 0.4511
  unset logscale x; set xrange [0:6.24]
  set xtics ("0" 0, "1" 1, "2" 2, "3" 3, "4" 4, "5" 5, "6" 6)
  unset logscale y; set yrange [1.1272518715817:1.4562601034277]
  set ytics ("1.15" 1.15, "1.2" 1.2, "1.25" 1.25, "1.3" 1.3, "1.35" 1.35, "1.4" 1.4, "1.45" 1.45)
  set label "eigenvalue" at screen 0.0296, screen 0.2722 center rotate front font typeface(10)
  set label "{/:Italic α}" at screen 0.5616, screen 0.0259 center front font typeface(10)
  set arrow from 2.858895586, graph 0 to 2.858895586, graph 1 nohead back lc rgb "#777777" lw 0.8 dt (2,4)
  set arrow from 5.010355031, graph 0 to 5.010355031, graph 1 nohead back lc rgb "#777777" lw 0.8 dt (2,4)
  plot "curve.csv" using (or_zero("alpha")):(has("alpha") && has("outlier_1") && or_zero("rho_1") > 0 ? or_zero("outlier_1") : gap) with lines ls 2 lw 1.3 notitle, \
    "curve.csv" using (or_zero("alpha")):(has("alpha") && has("outlier_2") && or_zero("rho_2") > 0 ? or_zero("outlier_2") : gap) with lines ls 3 lw 1.3 notitle, \
    "curve.csv" using (or_zero("alpha")):(has("alpha") && has("outlier") ? or_zero("outlier") : gap) with lines ls 1 lw 1.3 notitle, \
    "curve.csv" using (or_zero("alpha")):(has("alpha") && has("bulk_edge") ? or_zero("bulk_edge") : gap) with lines ls 9 lw 1.3 dt (8,5) notitle
  unset label; unset arrow; unset object

  unset logscale; unset xtics; unset ytics; set xrange [0:1]; set yrange [0:1]

  # legend
  set lmargin at screen 0.0000; set rmargin at screen 1.0000
  set bmargin at screen 0.0000; set tmargin at screen 1.0000
  unset border; set key Left reverse samplen 2*unit
  set label "eigenvector 1" at screen 0.3203, screen 0.9350 left front font typeface(9)
  set label "eigenvector 2" at screen 0.3203, screen 0.8998 left front font typeface(9)
  set label "mean (rms of ⁠{/:Italic ρ})" at screen 0.6441, screen 0.9350 left front font typeface(9)
  set label "bulk edge" at screen 0.6441, screen 0.8998 left front font typeface(9)
  plot NaN notitle, \
    keyentry with lines ls 2 lw 1.3 title " " at screen 0.3203, screen 0.9350, \
    keyentry with lines ls 3 lw 1.3 title " " at screen 0.3203, screen 0.8998, \
    keyentry with lines ls 1 lw 1.3 title " " at screen 0.6441, screen 0.9350, \
    keyentry with lines ls 9 lw 1.3 dt (8,5) title " " at screen 0.6441, screen 0.8998
  unset label; unset object
  unset multiplot; unset output
}
