format: jb-book
root: chapters/welcome
parts:
  - caption: The variance of a mean
    numbered: 3
    chapters:
      - file: chapters/01-why-naive-fails
  - caption: Reference
    chapters:
      - file: chapters/bibliography
