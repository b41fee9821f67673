format: jb-book
root: chapters/welcome
parts:
  - caption: The variance of a mean
    numbered: 2
    chapters:
      - file: chapters/01-why-naive-fails
  - caption: Reference
    chapters:
      - file: chapters/bibliography
