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
      - tasks.md
      - reachability.md
      - scenes.md
      - several.md
      - all-solutions.md
      - placing.md
      - paths.md
      - batches.md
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
            filters: ["!^_"]
            inherited_members: true
            show_source: false
            show_if_no_docstring: true

hooks: [scripts/include_code.py]

exclude_docs: |
  tutorial/
  __pycache__/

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
