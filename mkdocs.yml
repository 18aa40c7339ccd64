# The manual as a site, for Zensical.
site_name: pycopes
site_description: Design optimization from a YAML deck
# So that the built site also opens from a folder, without a server.
use_directory_urls: false

theme:
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_overloads: false
            show_bases: false
            members_order: source
            separate_signature: true
            inherited_members: true
            filters: ["!^_"]

validation:
  invalid_links: true
  invalid_link_anchors: true

nav:
  - Home: index.md
  - Tutorials:
      - A first deck: tutorial-deck.md
      - Your own simulation code: tutorial-code.md
      - A fit to readings: tutorial-fit.md
      - A design that works when it is made: tutorial-tolerances.md
      - A gearbox: tutorial-gearbox.md
  - Guides:
      - solving.md
      - units.md
      - tables.md
      - studies.md
      - sampling.md
      - uncertainty.md
      - reports.md
      - strategies.md
      - python.md
      - your-own-analysis.md
      - programs.md
      - slow-analyses.md
      - long-runs.md
      - pyomo.md
      - copes-decks.md
      - upgrading.md
  - Gears:
      - Spur and helical gears: cylindrical.md
      - Two-stage reducers: two-stage.md
      - Planetary stages: planetary.md
      - Bevel gears: bevel.md
      - Gear trains: gear-train.md
      - Shafts, bearings and housing: shafts.md
      - One shaft or bearing: shaft-and-bearing.md
      - A first size: sizing.md
      - Rating by ISO 6336: iso-6336.md
      - materials-and-duty.md
      - scuffing.md
      - modifications.md
      - loaded-contact.md
      - data-sheet.md
      - CR-4201's spur gears: spur.md
      - CR-4201's spiral bevels: spiral-bevel.md
  - Reference:
      - decks.md
      - expressions.md
      - results.md
      - api.md
      - names.md
      - reproduction.md
      - papers.md
      - benchmarks.md
      - algorithms.md
      - architecture.md
      - bibliography.md
