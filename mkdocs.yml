site_name: ik7
site_description: Inverse kinematics with a proof

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

nav:
  - Home: index.md
  - Start:
      - installing.md
      - getting-started.md
      - examples/index.md
  - Guides:
      - reachability.md
      - tolerances.md
      - tasks.md
      - scenes.md
      - several.md
      - paths.md
      - all-solutions.md
      - batches.md
      - placing.md
      - viewing.md
  - How it works:
      - method.md
      - certificates.md
      - paper.md
      - backends.md
      - benchmarks.md
  - Reference:
      - robots.md
      - pose-lists.md
      - cli.md
      - python.md
      - api.md
      - limits.md
  - Extend:
      - plugins.md
      - relaxations.md
      - architecture.md
      - contributing.md

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_source: false
            show_if_no_docstring: true

exclude_docs: |
  tutorial/
  __pycache__/

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.snippets:
      base_path: [docs/examples]
      check_paths: true
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
