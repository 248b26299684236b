format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 2
    chapters:
      - file: book/introduction
      - file: book/model
      - file: book/strip
      - file: book/disc
      - file: book/high-spot
      - file: book/discussion
  - caption: Beyond the paper
    numbered: 2
    chapters:
      - file: book/bounds
      - file: book/finite-elements
      - file: book/contact-line
      - file: book/shapes
      - file: book/real-ice
      - file: book/proof
  - caption: Appendices
    chapters:
      - file: book/appendix-a
      - file: book/appendix-b
      - file: book/appendix-c
  - caption: Reference
    chapters:
      - file: book/run
      - file: book/explorer
      - file: book/glossary
      - file: book/report
      - file: book/speed
      - file: book/map
      - file: book/api
      - file: book/teaching
      - file: book/upgrading
      - file: book/references
