# `make docs` gathers the pages in build/manual, and builds the site from there.
site_name: Truck-and-drone benchmarking harness
docs_dir: build/manual
site_dir: build/site
use_directory_urls: false
strict: true

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

extra_css: [assets/tables.css]
extra_javascript: [assets/flags.js]
hooks: [manual/search.py]

plugins:
  - search:
      separator: '[\s,:;!?=\[\]()"`/]+|\.(?!\d)|(?<![\w\\])-+|&[lg]t;'  # a dash within a name does not part it
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: |
  /docs/best-known/
  index.md

nav:
  - Start here:
      - What this is: README.md
      - docs/tutorial.md
      - docs/variant.md
      - docs/addresses.md
      - docs/problems.md
      - docs/glossary.md
  - Guides:
      - docs/running.md
      - docs/own-solver.md
      - docs/programs.md
      - docs/measures.md
      - docs/real-days.md
      - docs/experiments.md
      - docs/tuning.md
      - docs/results.md
      - docs/audit.md
      - docs/learning.md
      - docs/ci.md
      - docs/cluster.md
  - Reference:
      - docs/commands.md
      - docs/api.md
      - docs/rules.md
      - docs/reports.md
      - docs/formats.md
      - docs/sets.md
      - docs/solvers.md
      - docs/lkh.md
      - solvers/exact/several_drones/README.md
      - solvers/exact/least_cost/README.md
  - Results:
      - docs/best-known.md
      - docs/measurements.md
      - docs/xu-carlsson.md
  - The project:
      - docs/citing.md
      - CONTRIBUTING.md
      - docs/development.md
      - CHANGELOG.md
      - NOTICE.md
