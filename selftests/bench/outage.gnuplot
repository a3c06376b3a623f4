# SPDX-License-Identifier: GPL-2.0-or-later
#
# "run" supplies $outage, with the columns: LSPs, the module's outage, bfdd's.

set terminal svg size 640,380 font "sans-serif,13" background "white" noenhanced
set logscale xy
set xrange [0.5:200000]
set yrange [1:30000]
set xtics ("1" 1, "10" 10, "100" 100, "1,000" 1000, "10,000" 10000, "100,000" 100000)
set ytics ("1 ms" 1, "10 ms" 10, "100 ms" 100, "1 s" 1000, "10 s" 10000)
set xlabel "LSPs"
set ylabel "Worst outage"
set grid
set key top left reverse Left
plot $outage using 1:3 with linespoints lw 2 pt 5 lc "#d55e00" \
		title "bfdd at 10 ms, then rewriting stock routes", \
	$outage using 1:2 with linespoints lw 2 pt 7 lc "#0072b2" \
		title "mpls_protect, BFD at 3.3 ms"
