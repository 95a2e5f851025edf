site_name: ik7
site_description: Inverse kinematics with a proof

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

nav:
  - index.md
  - Use:
      - getting-started.md
      - robots.md
      - cli.md
      - python.md
      - tasks.md
      - batches.md
      - limits.md
  - Understand:
      - method.md
      - paper.md
      - certificates.md
      - backends.md
      - benchmarks.md
  - Extend:
      - plugins.md
      - architecture.md
      - contributing.md

exclude_docs: |
  tutorial/

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
