# `make docs` builds the manual as a site, which loads nothing from other hosts.
site_name: epicross
site_description: Find out whether an epidemic ODE can be trusted
site_dir: out/site
use_directory_urls: false  # so that the pages open from the disk, with no server
strict: true
exclude_docs: /site/hooks.py
extra_css: [site/style.css]
hooks: [docs/site/hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - Gallery: gallery/README.md
      - Glossary: glossary.md
  - Scenarios:
      - The file: scenario.md
      - The model: model.md
      - Zones and mobility: zones.md
      - Age and risk groups: strata.md
      - Changes over time: changes.md
      - Tables: tables.md
      - Case files: cases.md
      - SBML and LaTeX: sbml.md
  - Commands:
      - All commands: commands.md
      - compare: compare.md
      - converge and threshold: converge.md
      - sweep: sweep.md
      - audit: audit.md
      - contrast: contrast.md
      - fit: fit.md
      - Engines: engines.md
  - Python:
      - Scenarios and studies: python.md
      - Agents: agents.md
      - Your own ODE: own-ode.md
      - API reference: reference.md
  - Background:
      - Methods: methods.md
      - Validation: validation.md
      - Papers: papers.md
      - Performance: performance.md
      - Architecture: architecture.md

theme:
  name: material
  font: false  # the reader's own, and none from the network
  palette:
    primary: white
    accent: blue
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            preload_modules: [zonemodel, deterministic, abm, compare]
            heading_level: 3
            members_order: source
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            line_length: 90
            show_bases: false
            show_overloads: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
