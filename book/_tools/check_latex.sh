#!/bin/sh
# Names the Debian packages that `make pdf` needs and cannot find.
missing=
need() { package=$1; shift; "$@" >/dev/null 2>&1 || missing="$missing $package"; }
need texlive-xetex command -v xelatex
need latexmk command -v latexmk
need texlive-latex-extra kpsewhich fncychap.sty
need texlive-pictures kpsewhich pgfplots.sty
need texlive-fonts-recommended kpsewhich pzdr.tfm
need fonts-freefont-otf kpsewhich FreeSerif.otf
need fonts-dejavu-core sh -c 'fc-list | grep -q "DejaVu Sans Mono"'
[ -z "$missing" ] && exit 0
echo "make pdf needs system packages. On Debian or Ubuntu: sudo apt-get install$missing" >&2
exit 1
