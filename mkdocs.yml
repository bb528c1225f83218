# The manual as a site: `make docs`. It opens from the disk and loads nothing from the network.
site_name: graph-solver-study
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
hooks: [docs/site/hooks.py, docs/site/generated.py]
exclude_docs: |
  /site/*.py
  __pycache__/

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - compare.md
      - own-functions.md
      - improving.md
      - adding-a-solver.md
      - libraries.md
      - external-programs.md
      - reports.md
      - campaigns.md
      - clusters.md
      - export.md
  - Explanation:
      - formulations.md
      - variants.md
      - suites.md
      - statistics.md
      - findings.md
      - mcs.md
      - performance.md
      - architecture.md
  - Reference:
      - glossary.md
      - reference.md
      - api.md
      - solvers.md
      - graphs.md
      - graph-files.md
      - Changelog: changelog.md

theme:
  name: material
  font: false
  icon:
    logo: material/graph-outline
  features: [navigation.sections, navigation.footer, search.highlight]
extra_css: [site/style.css]
extra:
  # Without a script of this name, the plugin `offline` would load one from the network.
  polyfills: [site/iframe-worker.js, site/query.js]

plugins:
  - search:
      # Punctuation ends a word, so that "C++," is found.
      separator: '[\s\-,;:!?=()\[\]"`/]+|\.(?!\d)'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [., adapters]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/site/docstrings.py]
            preload_modules: [study_adapters]
            filters: ["!^_", "^__call__$"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as GitHub's, so that a link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }
