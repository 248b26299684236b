title: High Spots in the Ice
author: the icefish developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, notebooks, README.md, ".*"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: inline  # which book/_tools/press/run carries out
  timeout: 600

parse:
  myst_enable_extensions:
    [amsmath, colon_fence, dollarmath, html_image, linkify, strikethrough, tasklist]

html:
  favicon: book/_static/favicon.svg
  home_page_in_navbar: true
  extra_footer: >-
    An independent reproduction of Willis, Tan, Hohenegger and Osting, arXiv:2111.10727.

latex:
  latex_engine: xelatex
  latex_documents:
    targetname: icefish.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    press: book/_tools
  recursive_update: true
  config:
    myst_dmath_double_inline: true
    myst_linkify_fuzzy_links: false  # or solver.py would be a site in Paraguay
    # book/_tools/press/site hands every page over as a notebook.
    nb_custom_formats: {.md: myst_nb.core.read.standard_nb_read}
    nb_mime_priority_overrides:  # as in Jupyter, a formula comes before a picture of it
      [[html, text/latex, 35], [latex, text/latex, 15], [latex, image/svg+xml, 35]]
    html_scaled_image_link: false
    nb_render_image_options: {alt: A figure that the code draws.}
    nb_render_markdown_format: myst
    html_static_path: [book/_static]
    html_css_files: [icefish.css]
    html_js_files: [icefish.js]
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: literal
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    # Docstrings name types in words, such as "array_like", that have no page to link to.
    nitpick_ignore_regex: [["py:(class|obj|exc)", ".*"]]
    latex_elements:
      papersize: a4paper
      # Figures and equations count by chapter, as on the site. Proofs need no title bar.
      # MathJax has a few commands that LaTeX lacks.
      preamble: |
        \AtBeginDocument{%
          \counterwithin*{figure}{chapter}\counterwithin*{equation}{chapter}%
          \renewcommand\thefigure{\ifnum\value{chapter}>0 \thechapter.\fi\arabic{figure}}%
          \renewcommand\theequation{\thechapter.\arabic{equation}}}
        \providecommand\lt{<}\providecommand\gt{>}\providecommand\require[1]{}
        \usepackage{cancel}
        \let\icefishtitle\sphinxstylenotetitle
        \def\icefishblank{\sphinxAtStartPar}
        \renewcommand\sphinxstylenotetitle[1]{\def\icefishgiven{#1}%
          \ifx\icefishgiven\icefishblank\else\icefishtitle{#1}\fi}
      extraclassoptions: openany,oneside
      fontpkg: |
        \setmainfont{FreeSerif}[Extension=.otf, UprightFont=*, ItalicFont=*Italic,
          BoldFont=*Bold, BoldItalicFont=*BoldItalic]
        \setsansfont{FreeSans}[Extension=.otf, UprightFont=*, ItalicFont=*Oblique,
          BoldFont=*Bold, BoldItalicFont=*BoldOblique]
        \setmonofont{DejaVu Sans Mono}[Scale=0.8]
      printindex: ""
      makeindex: ""
    latex_use_xindy: false
    latex_domain_indices: false
